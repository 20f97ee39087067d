import { writeFile } from "node:fs/promises";
import { causeOf, codeOf, Failure } from "@polybgp/daemon/failure";
import { printResult, write } from "../../output/print.js";
import type { ConfigOptions, JsonOptions } from "../../registration.js";

/** The flags of `polybgp init`. */
export interface InitOptions extends ConfigOptions, JsonOptions {
  readonly force?: boolean;
}

const TEMPLATE: string = `# yaml-language-server: $schema=${new URL("polybgp.schema.json", import.meta.url)}
#
# As it stands, this runs without root and stays on this machine. All times are seconds.

as: 65000                     # our AS; AS65000 and asdot (1.10) work too
router-id: 127.0.0.1          # our BGP Identifier: an IPv4 address of ours
listen: ["127.0.0.1:1179"]    # without this key: port 179 on every address

# http: 127.0.0.1:8179        # read-only: the page, /api/, /metrics and /healthz
# control: ./polybgp.sock     # without this key, commands find the daemon by themselves
# state: ./state              # peers taken down, drains and announcements outlive the daemon
# mrt-log: { folder: ./mrt }  # record every update, for "polybgp history"
# include: [peers/*.yaml]     # further files with the same keys

# Routes of our own. BGP-1, 2 and 3 carry only whole class A, B and C networks.
routes:
  - 10.0.0.0/8
  - { prefix: 172.16.0.0/16, med: 5, communities: ["65000:1"] }

# An aggregate is how subnets reach those versions.
# aggregates:
#   - { prefix: 172.20.0.0/16, as-set: true }

# Lists and rules that several peers share. $bogons stands for the items of that set.
# sets:
#   bogons: ["192.168.0.0/16 le 32", "224.0.0.0/3 le 32"]
# policies:
#   sanity:
#     - { match: { prefix: $bogons }, action: reject }

peers:
  - name: old-router
    address: 127.0.0.1
    port: 2179                # a router listens on 179, which is the default
    as: 65002
    versions: [4, 3, 2, 1]    # the highest that both speak is used; [4] forbids a downgrade
    hold-time: 90
    connect-retry: 10

    # Without these two, nothing passes to or from an external peer.
    import: accept
    export: accept

    # Rules in place of "import: accept". The first that matches decides, and the rest is rejected.
    # import:
    #   - sanity
    #   - match: { prefix: ["10.0.0.0/8 le 24"] }
    #     set: { local-pref: 200 }
    #     action: accept

    # split: [192.168.0.0/16] # send supernets within this as their classful networks
    # default-route: true     # send 0.0.0.0/0
    # password-file: md5.key  # TCP MD5
`;

/** Writes the starting configuration. */
export async function init(options: InitOptions): Promise<void> {
  const file: string = options.config;
  if (file === "-") return write(TEMPLATE);
  try {
    // The file may come to hold passwords.
    await writeFile(file, TEMPLATE, { flag: options.force ? "w" : "wx", mode: 0o600 });
  } catch (error: unknown) {
    if (codeOf(error) === "EEXIST") throw new Failure(`${file} exists; --force overwrites it`);
    throw new Failure(`cannot write ${file}: ${causeOf(error)}`);
  }
  return printResult(options, { file }, (): string[] => [
    `Wrote ${file}. Edit it, then: polybgp run -c ${file}`,
  ]);
}
