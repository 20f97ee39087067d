// Compares each built library's declarations with its report in api/. `--write` renews the reports.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { exportsOf, LIBRARIES, ROOT } from "./workspace.js";

const write = process.argv.includes("--write");
const scratch = mkdtempSync(join(tmpdir(), "polybgp-api-"));
const IGNORE = { logLevel: "none", addToApiReportFile: false };

const entries = LIBRARIES.flatMap((folder) =>
  Object.entries(exportsOf(folder)).map(([path, conditions]) => ({
    folder: join(ROOT, folder),
    name: join(basename(folder), path).replace("/", "-"),
    declarations: join(ROOT, folder, conditions.import.types),
  })),
);
const files = entries.map((entry) => entry.declarations);

function configOf({ folder, name, declarations }) {
  const compilerOptions = {
    target: "ES2022",
    module: "NodeNext",
    lib: ["ES2023", "WebWorker"],
    types: [],
    strict: true,
  };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, "package.json"),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: declarations,
      compiler: { overrideTsconfig: { compilerOptions, files } },
      newlineKind: "lf",
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(ROOT, "api"),
        reportTempFolder: scratch,
        // A type that an export mentions is part of the surface, even with no name to import it by.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: "error" } },
        extractorMessageReporting: { default: IGNORE },
        tsdocMessageReporting: { default: IGNORE },
      },
    },
  });
}

const configs = entries.map(configOf);
const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: files });
for (const config of configs) {
  const { succeeded } = Extractor.invoke(config, {
    compilerState,
    localBuild: write,
    printApiReportDiff: !write,
    messageCallback: (message) => {
      if (message.logLevel === "info") message.handled = true;
    },
  });
  if (!succeeded) process.exitCode = 1;
}
rmSync(scratch, { recursive: true });
if (process.exitCode && !write) {
  console.error("The public API differs from api/. If that is meant, run `npm run api`.");
}
