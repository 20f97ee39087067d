import type { JSX } from "preact";
import { sentence } from "../words.js";

/** Says what is wrong, if anything is. */
export function Alert({ text }: { readonly text?: string }): JSX.Element | null {
  return text ? (
    <p class="alert" role="alert">
      {sentence(text)}
    </p>
  ) : null;
}
