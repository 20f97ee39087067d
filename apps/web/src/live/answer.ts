import { useEffect, useState } from "preact/hooks";
import { type Attempt, reasonOf } from "../attempt.js";

/** The answer to a question, which is asked again whenever `key` changes. Null while it is awaited. */
export function useAnswer<T>(key: string, ask: () => Promise<T | null>): Attempt<T | null> {
  const [answer, setAnswer] = useState<Attempt<T | null>>({ value: null });
  useEffect((): (() => void) => {
    let isWanted = true;
    const show = (result: Attempt<T | null>): void => {
      if (isWanted) setAnswer(result);
    };
    ask().then(
      (value: T | null): void => show({ value }),
      (thrown: unknown): void => show({ error: reasonOf(thrown) }),
    );
    return (): void => {
      isWanted = false;
    };
  }, [key]);
  return answer;
}
