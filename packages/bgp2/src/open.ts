// OPEN (§4.2).

import type { OctetWriter } from "@polybgp/core";
import { type OctetReader, readAuthentication, writeAuthentication } from "@polybgp/core/toolkit";
import type { OpenBody } from "./messages.js";
import type { OpenFormat } from "./text.js";

export const OPEN: OpenFormat<OpenBody> = {
  minLength: 25,
  read: (reader: OctetReader): OpenBody => ({
    as: reader.uint16("My Autonomous System", "as"),
    holdTime: reader.uint16("Hold Time", "hold-time"),
    authentication: readAuthentication(reader),
  }),
  write(out: OctetWriter, open: OpenBody): void {
    out.checked16("as", open.as).checked16("holdTime", open.holdTime);
    writeAuthentication(out, open.authentication);
  },
  ours: (common: OpenBody): OpenBody => common,
  identify: (): undefined => undefined,
};
