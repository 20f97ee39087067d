/** Sums up the skipped tests in a line for each cause. It comes first, so that the result is last. */
export const skipReporter = {
  onTestRunEnd(modules) {
    const counts = new Map();
    for (const module of modules) {
      for (const test of module.children.allTests("skipped")) {
        const { note } = test.result();
        if (note) counts.set(note, (counts.get(note) ?? 0) + 1);
      }
    }
    for (const [note, count] of counts) console.log(`Skipped ${count}: each ${note}.`);
  },
};
