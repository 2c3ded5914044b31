/** The lines that `verify` prints. */
import type { HeldLock, Revlog } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import type { Palette } from "../terminal/colour.js"
import { escapeControls, quoteForShell } from "../terminal/escape.js"
import { counted, formatRuns } from "../terminal/units.js"

export const describeFinding = (finding: Revlog.Problem | Repository.Finding): string => {
  const { affected, detail, file, rev } = finding
  const { changeset, path } = "path" in finding ? finding : { changeset: undefined, path: undefined }
  const where = [
    path === undefined ? file : `${path} (${file})`,
    ...(rev === undefined ? [] : [`revision ${rev}`]),
    ...(changeset === undefined ? [] : [`changeset ${changeset}`])
  ]
  const losses =
    affected.length === 0
      ? ""
      : ` It takes ${counted(affected.length, "later revision")} with it: ${formatRuns(affected)}.`
  return escapeControls(`${where.join(", ")}: ${detail.replace(/\.$/, "")}.${losses}`)
}

const conclusion = (name: string, checked: string, problems: number, palette: Palette): string =>
  `${escapeControls(name)}: ${checked}, ${problems === 0 ? palette.green("ok") : palette.red(counted(problems, "problem"))}`

export const describeLock = (name: string, { file, holder }: HeldLock): string =>
  escapeControls(
    `${holder} holds the lock ${file}. If that writer is gone: revlog repair --break-lock ${quoteForShell(name)}`
  )

export const revlogReport = (name: string, found: Revlog.Verification, palette: Palette): Array<string> => [
  ...found.problems.map((problem) => `${palette.red("problem:")} ${describeFinding(problem)}`),
  ...(found.lock ? [`${palette.yellow("warning:")} ${describeLock(name, found.lock)}`] : []),
  ...(found.censored.length > 0 ? [`censored: ${formatRuns(found.censored)}`] : []),
  ...(found.unchecked.length > 0 ? [`hash cannot be checked: ${formatRuns(found.unchecked)}`] : []),
  conclusion(name, counted(found.revisions, "revision"), found.problems.length, palette)
]

export const repositoryReport = (name: string, found: Repository.Verification, palette: Palette): Array<string> => [
  ...found.problems.map((problem) => `${palette.red("problem:")} ${describeFinding(problem)}`),
  ...found.warnings.map((warning) => `${palette.yellow("warning:")} ${describeFinding(warning)}`),
  ...found.censored.map(({ path, rev }) => `censored: ${escapeControls(path)}, revision ${rev}`),
  ...(found.unchecked > 0 ? [`hash cannot be checked: ${counted(found.unchecked, "revision")}`] : []),
  conclusion(
    name,
    `${counted(found.changesets, "changeset")}, ${counted(found.fileRevisions, "revision")} of ${counted(found.files, "file")}`,
    found.problems.length,
    palette
  )
]
