import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { type Attempt, reasonOf } from "../attempt.js";
import { Alert } from "../controls/alert.js";
import { TextInput } from "../controls/inputs.js";
import { type Explanation, fetchExplanation } from "./api.js";
import { Decision } from "./decision.js";

interface LookUpProps {
  readonly target: string;
  readonly onAsk: (target: string) => void;
}

/** A prefix or address to ask about, and the daemon's answer at that moment. */
export function LookUp({ target, onAsk }: LookUpProps): JSX.Element {
  const [draft, setDraft] = useState<string>(target);
  const [asked, setAsked] = useState<number>(0);
  const [answer, setAnswer] = useState<Attempt<Explanation | null>>({ value: null });
  useEffect((): (() => void) => {
    let isWanted = true;
    const show = (result: Attempt<Explanation | null>): void => {
      if (isWanted) setAnswer(result);
    };
    setDraft(target);
    if (target === "") show(asked > 0 ? { error: "give a prefix or an address" } : { value: null });
    else {
      fetchExplanation(target).then(
        (value: Explanation | null): void => show({ value }),
        (thrown: unknown): void => show({ error: reasonOf(thrown) }),
      );
    }
    return (): void => {
      isWanted = false;
    };
  }, [target, asked]);
  const submit = (event: Event): void => {
    event.preventDefault();
    onAsk(draft.trim());
    setAsked(asked + 1);
  };
  return (
    <section class="card">
      <h2>Look up a route</h2>
      <form class="controls look-up" onSubmit={submit}>
        <TextInput
          label="Prefix or address"
          placeholder="10.0.0.0/8"
          value={draft}
          onChange={setDraft}
        />
        <button type="submit">Explain</button>
      </form>
      <Alert text={answer.error} />
      {answer.value && <Decision explanation={answer.value} />}
    </section>
  );
}
