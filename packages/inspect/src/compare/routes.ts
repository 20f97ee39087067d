import {
  encodeAttributes,
  encodePrefixes,
  type Family,
  type Link,
  OctetWriter,
  type Protocol,
  type Route,
  type UpdateWriter,
  type WithheldReason,
} from "@polybgp/core";
import { familyOf, lostInTranslation, nlriWord } from "@polybgp/core/toolkit";
import { protocolsNamed } from "../versions.js";
import { explainWithholding, type Withholding } from "./reasons.js";
import {
  linkFor,
  type PeerOptions,
  type Rendition,
  withMessage,
  withoutMessage,
} from "./rendition.js";

/** Our AS where the path does not start with it. */
const PRIVATE_AS: number = 65534;

/** Appends an UPDATE, and gives what is lost in it or why there is none. */
type Write = (
  writer: UpdateWriter,
  out: OctetWriter,
  family: Family,
  nlri: Uint8Array,
) => WithheldReason | string[];

function render(protocol: Protocol, link: Link, prefix: string, write: Write): Rendition {
  const writer: UpdateWriter = protocol.updateWriter(link);
  const family: Family = familyOf(prefix);
  const nlri: Uint8Array = encodePrefixes([prefix]);
  const out: OctetWriter = new OctetWriter();
  const result: WithheldReason | string[] =
    writer.refuse(family, nlriWord(nlri, 0, 0), nlri[0]) ?? write(writer, out, family, nlri);
  if (typeof result !== "string") {
    return {
      ...withMessage(protocol, out.take(), { fourOctetAs: link.fourOctetAs }),
      losses: result,
    };
  }
  const withheld: Withholding = explainWithholding(result);
  return { ...withoutMessage(protocol, withheld.why), withheld };
}

/** One route as each version's UPDATE. Its path is the one sent, so it starts with our own AS. */
export function compareRoute(route: Route, options: PeerOptions = {}): Rendition[] {
  const attributes: Uint8Array = encodeAttributes(route);
  const [first] = route.asPath;
  // Only an internal peer is ever sent an empty path, or LOCAL_PREF.
  const internal: boolean =
    options.internal || first === undefined || route.localPref !== undefined;
  const localAs: number = typeof first === "number" && !internal ? first : PRIVATE_AS;
  const announce: Write = (
    writer: UpdateWriter,
    out: OctetWriter,
    family: Family,
    nlri: Uint8Array,
  ): WithheldReason | string[] =>
    writer.announce(out, family, attributes, nlri) ??
    lostInTranslation(route, writer.readBack(family, attributes));
  return protocolsNamed(options.versions).map((protocol: Protocol): Rendition => {
    const link: Link = linkFor(protocol, localAs, { ...options, internal });
    return render(protocol, link, route.prefix, announce);
  });
}

function withdraw(writer: UpdateWriter, out: OctetWriter, family: Family, nlri: Uint8Array): [] {
  writer.withdraw(out, family, nlri);
  return [];
}

export function withdrawalOf(protocol: Protocol, link: Link, prefix: string): Rendition {
  return render(protocol, link, prefix, withdraw);
}
