import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import {
  compareErrors,
  compareMessage,
  compareRoute,
  compareStateMachines,
  describeResponse,
  describeVersion,
  listVersions,
  listWithholdings,
  parseRoute,
} from "../src/index.js";
import { protocolNamed } from "../src/versions.js";

const PAGE = fileURLToPath(new URL("../../../docs/reference/versions.md", import.meta.url));

const every = { versions: listVersions().map(({ edition }) => edition) };
const namesOf = (list) => list.map(({ name }) => name);
const code = (text) => `\`${text}\``;
const sizeOf = ({ message, withheld }) =>
  withheld ? code(withheld.reason) : message.hex.length / 2;
const table = (headings, rows) =>
  [headings, headings.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");

const ROUTES = [
  ["198.51.100.0/24", {}],
  ["0.0.0.0/0", { prefix: "0.0.0.0/0" }],
  ["10.1.0.0/16", { prefix: "10.1.0.0/16" }],
  ["192.168.0.0/16", { prefix: "192.168.0.0/16" }],
  ["2001:db8::/32", { prefix: "2001:db8::/32" }],
  ["path 64496 64496 {64500,64501}", { asPath: "64496 64496 {64500,64501}" }],
  ["path 64496 65551", { asPath: "64496 65551" }],
  ["path 64496 65550 65551", { asPath: "64496 65550 65551" }],
  ["an empty path", { asPath: "" }],
];

const SECTIONS = {
  history: () =>
    table(
      ["Version", "Text", "Year", "What it was made to fix"],
      every.versions
        .map(describeVersion)
        .map(({ version, edition, year, purpose }) => [
          `BGP-${version}`,
          edition.replace("rfc", "RFC "),
          year,
          purpose,
        ]),
    ),
  overview() {
    const { machines } = compareStateMachines(every);
    const sizes = (kind) => compareMessage(kind, every).map(sizeOf);
    return table(
      ["", ...namesOf(machines)],
      [
        ["Text", ...machines.map(({ edition }) => edition.replace("rfc", "RFC "))],
        ["Octets in our OPEN", ...sizes("open")],
        ["Octets in a KEEPALIVE", ...sizes("keepalive")],
        ["Octets to withdraw one network", ...sizes("withdrawal")],
        ["Longest message", ...machines.map(({ edition }) => protocolNamed(edition).maxLength)],
        ["States", ...machines.map(({ states }) => states.length)],
        [
          "Events",
          ...machines.map(
            ({ events }) => events.filter(({ name }) => !name.startsWith("SendHold")).length,
          ),
        ],
      ],
    );
  },
  routes: () =>
    table(
      ["Route", ...namesOf(compareRoute(parseRoute({})))],
      ROUTES.map(([label, text]) => [label, ...compareRoute(parseRoute(text)).map(sizeOf)]),
    ),
  reasons: () =>
    table(
      ["Reason", "Why", "What helps"],
      listWithholdings().map(({ reason, why, remedy }) => [code(reason), why, remedy]),
    ),
  errors() {
    const { versions, rows } = compareErrors(undefined, every);
    return table(
      ["Fault", ...namesOf(versions)],
      rows.map(({ fault, errors }) => [code(fault), ...errors.map((it) => it?.number ?? "-")]),
    );
  },
  diagram: () => `\`\`\`mermaid\n${compareStateMachines().mermaid}\n\`\`\``,
  responses() {
    const { machines, rows } = compareStateMachines();
    return table(
      ["State", "What happened", ...namesOf(machines)],
      rows
        .filter(({ differs }) => differs)
        .map(({ state, stimuli, responses }) => [
          state,
          stimuli.join(", "),
          ...responses.map((it) =>
            it ? describeResponse(it, state) + (it.departure ? " †" : "") : "-",
          ),
        ]),
    );
  },
  departures() {
    const { machines } = compareStateMachines(every);
    const notes = new Set(
      machines.flatMap(({ rows }) => rows.flatMap(({ departure }) => departure ?? [])),
    );
    const having = (note) =>
      machines.filter(({ rows }) => rows.some(({ departure }) => departure === note));
    return table(
      ["RFC", "Difference"],
      [...notes].map((note) => [
        having(note)
          .map(({ edition }) => edition.slice(3))
          .join(", "),
        note,
      ]),
    );
  },
};

test("the generated parts of docs/reference/versions.md are current; --update writes them", async () => {
  const filled = [];
  const page = readFileSync(PAGE, "utf8").replace(
    /(<!-- generated: (\w+) -->\n).*?(<!-- end -->)/gs,
    (_, start, name, end) => {
      filled.push(name);
      return `${start}\n${SECTIONS[name]()}\n\n${end}`;
    },
  );
  expect(filled).toEqual(Object.keys(SECTIONS));
  await expect(page).toMatchFileSnapshot(PAGE);
});
