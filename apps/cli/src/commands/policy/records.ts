import { createReadStream } from "node:fs";
import { Failure, messageOf } from "@polybgp/daemon/failure";
import { JsonReader, RecordSet } from "@polybgp/rpki";

/** The records in a validator's JSON file. Throws a `Failure`. */
export async function readRecords(file: string): Promise<RecordSet> {
  const reader: JsonReader = new JsonReader();
  try {
    for await (const piece of createReadStream(file, "utf8")) reader.write(piece);
    const task: ReturnType<RecordSet["apply"]> = RecordSet.of().apply(reader.end());
    for (let step = task.next(); ; step = task.next()) if (step.done) return step.value.records;
  } catch (error: unknown) {
    throw new Failure(`${file}: ${messageOf(error)}`);
  }
}
