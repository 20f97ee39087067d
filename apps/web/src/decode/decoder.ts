import type { RefObject } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Job, Report, Selection } from "./exchange.js";

/** A worker is not started for each key that is typed. */
const PAUSE_MS: number = 150;

const NOTHING_YET: Report = {
  finished: false,
  counts: {},
  remarks: [],
  selection: { kind: "", page: 0 },
  entries: [],
};

/** Runs a job in a worker of its own. Gives the latest report, and a way to ask for another page. */
export function useDecoder(job: Job): [Report, (selection: Selection) => void] {
  const [report, setReport] = useState<Report>(NOTHING_YET);
  const running: RefObject<Worker | null> = useRef<Worker | null>(null);
  useEffect((): (() => void) => {
    setReport(NOTHING_YET);
    const timer: number = window.setTimeout((): void => {
      const worker: Worker = new Worker(new URL("./worker.ts", import.meta.url), {
        type: "module",
      });
      worker.onmessage = ({ data }: MessageEvent<Report>): void => setReport(data);
      worker.onerror = (): void =>
        setReport({
          ...NOTHING_YET,
          finished: true,
          error: "the decoder did not run; is the page still being served?",
        });
      worker.postMessage(job);
      running.current = worker;
    }, PAUSE_MS);
    return (): void => {
      clearTimeout(timer);
      running.current?.terminate();
    };
  }, [job]);
  return [report, (selection: Selection): void => running.current?.postMessage(selection)];
}
