// The public API, as users install it. To accept a change, run `pnpm test:packages api --update`.
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { folderOf, libraries, projectRoot } from "../../scripts/workspace.js"
import { tempFolder } from "../support/folders.js"

const entryPoints = libraries.flatMap((name) => {
  const { exports } = JSON.parse(readFileSync(join(folderOf(name), "package.json"), "utf8"))
  return Object.entries<{ types: string }>(exports)
    .filter(([path]) => !path.endsWith("/internal"))
    .map(([path, { types }]) => [join(name, path), name, types] as const)
})

let compilerState: CompilerState | undefined

const reportOf = (name: string, types: string) => {
  const [folder, projectFolder] = [tempFolder(), folderOf(name)]
  const mainEntryPointFilePath = join(projectFolder, types)
  const silent = { default: { logLevel: ExtractorLogLevel.None } }
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(projectFolder, "package.json"),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder,
      mainEntryPointFilePath,
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: { extends: join(projectRoot, "tsconfig.base.json"), files: [mainEntryPointFilePath] }
      },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: "report",
        reportFolder: folder,
        reportTempFolder: folder
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent }
    }
  })
  // One program for all, so that Effect's types are read once.
  compilerState ??= CompilerState.create(config, {
    additionalEntryPoints: entryPoints.map(([, name, types]) => join(folderOf(name), types))
  })
  const { errorCount } = Extractor.invoke(config, {
    compilerState,
    localBuild: true,
    messageCallback: (message) => (message.handled = true)
  })
  expect(errorCount).toBe(0)
  return readFileSync(join(folder, "report.api.md"), "utf8")
}

it.each(entryPoints)("@revlog/%s offers what its report says", async (entryPoint, name, types) => {
  await expect(reportOf(name, types)).toMatchFileSnapshot(
    join(projectRoot, "api", `${entryPoint.replaceAll("/", "-")}.md`)
  )
})
