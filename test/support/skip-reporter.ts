/** Lists each skipped test with what it lacked. */
export const skipReporter = {
  onTestRunEnd(modules) {
    for (const module of modules) {
      for (const test of module.children.allTests("skipped")) {
        const { note } = test.result();
        if (note) console.log(`skipped: ${test.fullName} (${note})`);
      }
    }
  },
};
