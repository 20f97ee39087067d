// One speaker, and scripted peers numbered by the last octet of their addresses.

import { attributes, greeting, update } from "./script.js";
import { collect, OPEN_POLICY, World } from "./world.js";

export const US = "10.0.0.1";
export const at = (number) => `10.0.0.${number}`;

/** The options of peer `number`, which is in AS 65000 + `number` and connects to us. */
export const peer = (number, more = {}) => ({
  address: at(number),
  as: 65000 + number,
  passive: true,
  ...OPEN_POLICY,
  ...more,
});

/** That peer's UPDATE for NLRI in hex, with any further attributes. */
export const route = (number, nlri, more = "") =>
  update(`${attributes([65000 + number], at(number))} ${more}`, nlri);

export const END_OF_RIB = update("", "");

export async function hub(options, extra) {
  const world = new World();
  const base = { as: 65000, routerId: US, ...options };
  const speaker = await world.speaker(US, base, extra);
  /** Connects with no hold time, so that it need send no KEEPALIVE. */
  const join = async (number, { version = 4, as = 65000 + number, ...open } = {}, ...messages) => {
    const hello = greeting(version, as, at(number), { holdTime: 0, ...open });
    const script = await world.say(at(number), US, ...hello, ...messages);
    await world.run(0.1);
    return script;
  };
  const configure = async (more) => {
    const changes = await speaker.configure({ ...base, ...more });
    await world.run(0.1);
    return changes;
  };
  const say = async (script, ...messages) => {
    script.send(...messages);
    await world.run(0.1);
  };
  const leave = async (script) => {
    script.stream.close();
    await world.run(0.1);
  };
  const table = (query) => collect(speaker.routes(query));
  return { world, speaker, join, configure, say, leave, table };
}
