/** What checking and building ask of tsc. */
import ts from "typescript"
import { type Major, projectRoot, tsconfigOf } from "./workspace.js"

/** The settings of a major and the files that they cover, as tsc needs them. */
export const projectOf = (major: Major): ts.ParsedCommandLine => {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => {} }
  const project = ts.getParsedCommandLineOfConfigFile(tsconfigOf(major), {}, host)!
  // The paths lead to Effect 3's code, and it keeps its types in another folder.
  const paths = Object.entries(project.options.paths!).map(([name, [path]]) => [
    name,
    [path!.replace("/esm/*.js", "/dts/*.d.ts")]
  ])
  project.options.paths = Object.fromEntries(paths)
  return project
}

/** Prints what tsc has found, and says whether that was nothing. */
export const report = (diagnostics: ReadonlyArray<ts.Diagnostic>): boolean => {
  const host = { getCurrentDirectory: () => projectRoot, getCanonicalFileName: String, getNewLine: () => "\n" }
  process.stderr.write(ts.formatDiagnostics(diagnostics, host))
  return diagnostics.length === 0
}
