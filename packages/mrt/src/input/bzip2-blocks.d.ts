// The library's block decoder, which has none of its stream wrapper's need for Node.
declare module "unbzip2-stream/lib/bzip2.js" {
  /** Gives the next `count` bits. Null skips to the next whole octet. */
  type Bits = (count: number | null) => number;

  const blocks: {
    /** Reads a stream's header, and gives its block size in units of 100,000 octets. */
    header(bits: Bits): number;
    /** Decodes one block, and gives the running checksum, or null at the end of the stream. */
    decompress(
      bits: Bits,
      write: (octet: number) => void,
      work: Int32Array,
      blockSize: number,
      checksum: number,
    ): number | null;
  };
  export default blocks;
}
