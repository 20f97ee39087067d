import { useState } from "preact/hooks";

/** What is pointed at, and how to say so. */
export interface Pointing<T> {
  readonly target: T | undefined;
  readonly hover: (target: T | undefined) => void;
  readonly focus: (target: T | undefined) => void;
}

interface Targets<T> {
  readonly subject: unknown;
  readonly hovered?: T;
  readonly focused?: T;
}

/** Follows the pointer, and the focus while the pointer is elsewhere. A new subject clears both. */
export function usePointing<T>(subject: unknown): Pointing<T> {
  const [targets, setTargets] = useState<Targets<T>>({ subject });
  const current = (last: Targets<T>): Targets<T> => (last.subject === subject ? last : { subject });
  return {
    target: current(targets).hovered ?? current(targets).focused,
    hover: (hovered: T | undefined): void =>
      setTargets((last: Targets<T>): Targets<T> => ({ ...current(last), hovered })),
    // A key outranks a pointer that was left lying on a field.
    focus: (focused: T | undefined): void =>
      setTargets(
        (last: Targets<T>): Targets<T> =>
          focused ? { subject, focused } : { ...current(last), focused },
      ),
  };
}
