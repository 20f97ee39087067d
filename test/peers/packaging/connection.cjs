// Encodes, decodes and runs a connection in memory, with whichever modules it is handed.
module.exports = (core, protocol) => {
  const sides = [1, 2].map((own) => ({
    addresses: { localAddress: `127.0.0.${own}`, remoteAddress: `127.0.0.${3 - own}` },
    connection: protocol.createConnection({
      localAs: 65000 + own,
      remoteAs: 65003 - own,
      routerId: `10.0.0.${own}`,
      passive: own === 2,
    }),
  }));
  const sent = [];
  const heard = [];
  const queue = [];

  function settle(...events) {
    queue.push(...events);
    for (let next = queue.shift(); next; next = queue.shift()) {
      const [side, event] = next;
      for (const { type, octets, changes } of sides[side].connection.handle(event)) {
        if (type === "routes") heard.push(...core.readChanges(changes).announced);
        if (type !== "send") continue;
        sent.push(octets.slice());
        queue.push([1 - side, { type: "data", octets: sent.at(-1) }]);
      }
    }
  }

  settle([0, { type: "start" }], [1, { type: "start" }]);
  settle(
    [0, { type: "connected", ...sides[0].addresses }],
    [1, { type: "accepted", ...sides[1].addresses }],
  );
  const out = new core.OctetWriter();
  const attributes = core.encodeAttributes({
    origin: "igp",
    asPath: [65001],
    nextHop: "127.0.0.1",
  });
  const { writer } = sides[0].connection.agreement;
  writer.announce(out, "ipv4", attributes, Uint8Array.of(8, 11));
  settle([0, { type: "send", octets: out.take() }]);

  const open = protocol.decode(sent[0]);
  let typedError = false;
  try {
    protocol.decode(new Uint8Array(3));
  } catch (error) {
    typedError = error instanceof core.MessageError;
  }
  return {
    states: sides.map(({ connection }) => connection.state),
    open: { version: open.version, type: open.type },
    encodesAsSent: protocol.encode(open).join() === sent[0].join(),
    heard: heard.map(({ prefix, asPath }) => ({ prefix, asPath })),
    typedError,
  };
};
