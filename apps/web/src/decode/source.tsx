import { compareRoute, parseRoute, type Rendition } from "@polybgp/inspect";
import type { ComponentChildren, JSX, TargetedClipboardEvent, TargetedEvent } from "preact";
import { useDrop } from "./drop.js";

/** Pasted text past this length is read as a file, since a text box would be slow to lay it out. */
const LONGEST_SHOWN: number = 100_000;

interface SourceProps {
  readonly input: string | File;
  readonly onInput: (input: string | File) => void;
  readonly children: ComponentChildren;
}

function sampleText(): string {
  const renditions: Rendition[] = compareRoute(parseRoute({ med: "50", communities: "64496:1" }));
  return renditions.at(-1)?.message?.hex.match(/../g)?.join(" ") ?? "";
}

/** Where the input comes from: a text box, a file that is chosen, or one that is dropped. */
export function Source({ input, onInput, children }: SourceProps): JSX.Element {
  const isHeld: boolean = useDrop(onInput);
  const choose = ({ currentTarget }: TargetedEvent<HTMLInputElement>): void => {
    const file: File | undefined = currentTarget.files?.[0];
    if (file) onInput(file);
    // The same file can then be chosen again.
    currentTarget.value = "";
  };
  const paste = (event: TargetedClipboardEvent<HTMLTextAreaElement>): void => {
    const text: string = event.clipboardData?.getData("text") ?? "";
    if (text.length <= LONGEST_SHOWN) return;
    event.preventDefault();
    onInput(new File([text], "pasted text"));
  };
  return (
    <section class="panel source" aria-label="Input" data-held={isHeld || undefined}>
      <label class="input">
        <span>Hex, or a log that has some</span>
        <textarea
          rows={4}
          value={typeof input === "string" ? input : ""}
          placeholder="Plain hex, a dump from Wireshark or tcpdump, lines of a router's log, a string literal or base64"
          autocapitalize="off"
          spellcheck={false}
          onPaste={paste}
          onInput={(event: TargetedEvent<HTMLTextAreaElement>): void =>
            onInput(event.currentTarget.value)
          }
        />
      </label>
      <div class="controls">
        <label class="button">
          Choose a capture
          <input class="unseen" type="file" onChange={choose} />
        </label>
        <button type="button" onClick={(): void => onInput(sampleText())}>
          Try an UPDATE
        </button>
        {children}
      </div>
    </section>
  );
}
