// The names of the public archives: updates.20240131.2345.gz and bview.20240131.1600.gz at RIPE RIS,
// and rib.20240131.1600.bz2 at RouteViews. Their times are UTC.

/** What a file of an archive holds. */
export type Content = "updates" | "table";

/** What a name tells. */
export interface ArchiveName {
  readonly content: Content;
  /** The start of the minute in which it begins, in seconds since 1970. */
  readonly time: number;
  /** Its place among the files of that minute. */
  readonly rank: number;
}

const NAME: RegExp =
  /(?:^|[._-])(updates|bview|rib6?)\.(\d{4})(\d\d)(\d\d)\.(\d\d)(\d\d)(?:_(\d+))?(?!\d)/;

/** The names that the log gives its files. */
export const OWN_NAME: RegExp = /^(updates|bview)\.\d{8}\.\d{4}(_\d+)?\.gz$/;

/** The name of a file that begins at a time. Further ones of a minute have a rank, as in `2345_02`. */
export function formatName(content: Content, time: number, rank: number): string {
  const minute: string = new Date(time * 1000)
    .toISOString()
    .slice(0, 16)
    .replace(/[-:]/g, "")
    .replace("T", ".");
  const further: string = rank > 1 ? `_${String(rank).padStart(2, "0")}` : "";
  return `${content === "table" ? "bview" : "updates"}.${minute}${further}.gz`;
}

/** What a file's name tells, if it follows the archives. */
export function parseName(name: string): ArchiveName | undefined {
  const [, word, ...numbers]: string[] = NAME.exec(name) ?? [];
  if (!word) return undefined;
  const [year, month, day, hour, minute, rank]: number[] = numbers.map(Number);
  return {
    content: word === "updates" ? "updates" : "table",
    time: Date.UTC(year, month - 1, day, hour, minute) / 1000,
    rank: rank || 1,
  };
}
