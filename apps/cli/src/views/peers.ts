import type { PeerReport } from "@polybgp/daemon/queries";
import { escapeText } from "@polybgp/daemon/text/escape";
import { paint } from "@polybgp/daemon/text/style";
import { whyDown } from "@polybgp/daemon/text/why-down";
import type { HistoryEntry, PeerError, RestartStatus } from "@polybgp/speaker";
import { type Cell, formatCount, indent, tableLines } from "../output/table.js";
import { formatDuration, versionName } from "./words.js";

const HEADINGS: readonly string[] = [
  "PEER",
  "ADDRESS",
  "AS",
  "STATE",
  "VERSION",
  "UP",
  "RECEIVED",
  "ACCEPTED",
  "ADVERTISED",
  "WITHHELD",
];

function stateCell({ state, enabled, drained, gracefulRestart }: PeerReport): Cell {
  if (!enabled) return { text: `${state} (disabled)`, style: "dim" };
  const aside: string | undefined = drained ? "drained" : gracefulRestart?.phase;
  if (aside) return { text: `${state} (${aside})`, style: "yellow" };
  return { text: state, style: state === "established" ? "green" : "red" };
}

function versionCell({ version, versions }: PeerReport): Cell {
  if (version === null) return "-";
  return { text: versionName(version), style: version < versions[0] ? "yellow" : undefined };
}

/** The table of all peers, and under it why each that is down is so. */
export function peerTable(peers: readonly PeerReport[]): string[] {
  const rows: Cell[][] = peers.map((peer: PeerReport): Cell[] => [
    peer.name,
    peer.address,
    String(peer.as),
    stateCell(peer),
    versionCell(peer),
    peer.uptime === undefined ? "-" : formatDuration(peer.uptime),
    peer.received,
    peer.accepted,
    peer.advertised,
    peer.withheld,
  ]);
  const reasons: string[] = peers
    .filter((peer: PeerReport): boolean => peer.state !== "established")
    .map((peer: PeerReport): string => escapeText(`${peer.name} is down: ${whyDown(peer)}`));
  return [...tableLines(HEADINGS, rows), ...(reasons.length > 0 ? ["", ...reasons] : [])];
}

function listed(items: readonly string[]): string {
  return items.join(", ") || "none";
}

function tally(counts: Readonly<Record<string, number>>): string {
  return listed(
    Object.entries(counts)
      .filter(([, count]: [string, number]): boolean => count > 0)
      .map(([name, count]: [string, number]): string => `${formatCount(count)} ${name}`),
  );
}

function seconds(time: number | undefined): string | undefined {
  return time === undefined ? undefined : `${Number(time.toFixed(1))}s`;
}

function withAge({ reason, age }: PeerError & { readonly age: number }): string {
  return `${reason} (${formatDuration(age)} ago)`;
}

function describeRestart({ restartTime, families, longLivedTime }: RestartStatus): string {
  if (families.length === 0) return "it helps, and asks us to keep no routes";
  const longer: string = longLivedTime ? `, then ${seconds(longLivedTime)} as long-lived` : "";
  return `we keep its routes (${listed(families)}) for ${seconds(restartTime)}${longer}`;
}

function extensionFields(peer: PeerReport): Cell[][] {
  const { role, remoteRole, gracefulRestart, addPaths, bfd } = peer;
  return [
    ["Roles", role && `we are ${role}; it ${remoteRole ? `is ${remoteRole}` : "names none"}`],
    ["Graceful restart", gracefulRestart && describeRestart(gracefulRestart)],
    [
      "ADD-PATH",
      addPaths && `receiving ${listed(addPaths.receive)}; sending ${listed(addPaths.send)}`,
    ],
    ["Extended next hop", peer.extendedNextHop ? "IPv4 routes may have IPv6 next hops" : undefined],
    ["BFD", bfd && `${bfd.state} for ${formatDuration(bfd.age)}; ${bfd.error ?? bfd.diagnostic}`],
  ];
}

function connectionFields(peer: PeerReport): Cell[][] {
  const { version, edition, uptime, lastError, lastAttempt } = peer;
  const settled: boolean = version !== null;
  return [
    ["Description", peer.description],
    ["Group", peer.group],
    ["State", stateCell(peer)],
    ["Held down", peer.heldDown],
    ["Up for", uptime === undefined ? undefined : formatDuration(uptime)],
    ["Address", `${peer.address}${peer.dynamic ? ", from a range" : `, port ${peer.port}`}`],
    ["Our address", peer.localAddress],
    ["AS", `${peer.as}, ${peer.internal ? "internal" : "external"}`],
    ["Our AS toward it", peer.localAs?.toString()],
    ["Password", peer.hasPassword ? "set (TCP MD5)" : undefined],
    ["Identifier", peer.identifier],
    ["Version", version === null ? undefined : `${versionName(version)} (${edition})`],
    ["Versions allowed", listed(peer.versions.map(String))],
    ["Families", settled ? listed([...peer.families, ...(peer.flowFamilies ?? [])]) : undefined],
    ["Our capabilities", settled ? listed(peer.localCapabilities) : undefined],
    ["Its capabilities", settled ? listed(peer.remoteCapabilities) : undefined],
    ...extensionFields(peer),
    ["Last error", lastError ? withAge(lastError) : "none"],
    ["Last attempt", lastAttempt && withAge(lastAttempt)],
    [
      "Advice",
      peer.state === "established" ? undefined : (lastError?.advice ?? lastAttempt?.advice),
    ],
  ];
}

function timerFields({ timers }: PeerReport): Cell[][] {
  const running: string[] = Object.entries(timers.remaining).map(
    ([name, left]: [string, number]): string => `${name} in ${seconds(left)}`,
  );
  return [
    ["Hold time", seconds(timers.holdTime)],
    ["Its hold time", seconds(timers.remoteHoldTime)],
    ["Keepalive time", seconds(timers.keepaliveTime)],
    ["Connect retry", seconds(timers.connectRetry)],
    [
      "Advertisement",
      timers.advertisementInterval > 0 ? seconds(timers.advertisementInterval) : undefined,
    ],
    ["Timers running", listed(running)],
  ];
}

function counterFields(peer: PeerReport): Cell[][] {
  return [
    ["Routes received", `${formatCount(peer.received)}, ${formatCount(peer.accepted)} accepted`],
    ["Routes stale", peer.stale ? formatCount(peer.stale) : undefined],
    ["Routes damped", peer.damped ? formatCount(peer.damped) : undefined],
    ["Routes advertised", formatCount(peer.advertised)],
    ["Routes withheld", tally({ ...peer.withheldBy })],
    ["Messages received", tally(peer.messages.received)],
    ["Messages sent", tally(peer.messages.sent)],
    ["Flaps", String(peer.flaps)],
    ["Downgrades", String(peer.downgrades)],
  ];
}

/** All that is known of one peer. */
export function peerDetails(peer: PeerReport): string[] {
  const fields: Cell[][] = [
    ...connectionFields(peer),
    [],
    ...timerFields(peer),
    [],
    ...counterFields(peer),
  ].filter((row: Cell[]): boolean => row.length === 0 || row[1] !== undefined);
  const history: Cell[][] = peer.history.map(({ age, message, count }: HistoryEntry): Cell[] => [
    { text: `${formatDuration(age)} ago`, style: "dim" },
    count ? `${message} (${formatCount(count)} times)` : message,
  ]);
  return [
    paint("bold", `Peer ${escapeText(peer.name)}`),
    ...indent(tableLines([], fields)),
    "",
    paint("bold", "History"),
    ...indent(history.length > 0 ? tableLines([], history) : ["nothing yet"]),
  ];
}
