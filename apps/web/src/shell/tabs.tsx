import type { JSX } from "preact";
import { type Address, linkTo, type Settings } from "./address.js";
import type { View } from "./views.js";

/** Each view's last settings, so that it is found as it was left. */
const lastGiven: Map<string, Settings> = new Map();

interface TabsProps {
  readonly views: readonly View[];
  readonly address: Address;
}

/** The links to the views. */
export function Tabs({ views, address }: TabsProps): JSX.Element {
  lastGiven.set(address.view, address.given);
  return (
    <nav aria-label="Views">
      {views.map(
        ({ name, title }: View): JSX.Element => (
          <a
            key={name}
            href={linkTo({ view: name, given: lastGiven.get(name) ?? {} })}
            aria-current={name === address.view ? "page" : undefined}
          >
            {title}
          </a>
        ),
      )}
    </nav>
  );
}
