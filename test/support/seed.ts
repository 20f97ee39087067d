import fc from "fast-check";

fc.configureGlobal({ seed: Number(process.env.POLYBGP_SEED ?? 1105) });
