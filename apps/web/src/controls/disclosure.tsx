import type { ComponentChildren, JSX, TargetedEvent } from "preact";
import { useState } from "preact/hooks";

interface DisclosureProps {
  readonly summary: ComponentChildren;
  readonly children: ComponentChildren;
  readonly startsOpen?: boolean;
}

/** Something to open. What is inside is not drawn until then. */
export function Disclosure({
  summary,
  children,
  startsOpen = false,
}: DisclosureProps): JSX.Element {
  const [isOpen, setOpen] = useState<boolean>(startsOpen);
  return (
    <details
      open={isOpen}
      onToggle={(event: TargetedEvent<HTMLDetailsElement>): void =>
        setOpen(event.currentTarget.open)
      }
    >
      <summary>{summary}</summary>
      {isOpen && children}
    </details>
  );
}
