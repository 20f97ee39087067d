import { join } from "node:path";
import { output, until } from "../../support/lab.js";
import { US } from "./lab.js";

export const FROM_US = `(ip.src == ${US.ipv4} || ipv6.src == ${US.ipv6})`;

/** What tshark calls malformed, or warns of in BGP; its notes on TCP itself are not about us. */
export const FAULTY = `${FROM_US} && (_ws.malformed || (bgp && _ws.expert.severity >= "Warning" && _ws.expert.group != "Sequence"))`;

/** Every value of a field, as tshark reads it in the packets that pass a filter. */
export async function dissect(file, filter, field) {
  const text = await output("tshark", [
    "-n",
    "-r",
    file,
    "-Y",
    filter,
    "-T",
    "fields",
    "-e",
    field,
  ]);
  return text.split(/[\n,]/).filter(Boolean);
}

/** Records BGP on the link, and gives the file, which grows packet by packet. */
export async function capture(lab) {
  lab.need("tshark");
  const flags = "-Z root -U --immediate-mode -B 16384 -i eth0 -w /run/link.pcap tcp port 179";
  const tcpdump = lab.launch(lab.ours, [lab.need("tcpdump"), ...flags.split(" ")]);
  await until(() => {
    if (!tcpdump.log.includes("listening on")) throw new Error(tcpdump.log);
  });
  return join(tcpdump.folder, "link.pcap");
}
