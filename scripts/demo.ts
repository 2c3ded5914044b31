/** Stores a branching history in a temporary folder, reads it back, verifies it, and shows what that took. */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as NodeServices from "@effect/platform-node/NodeServices"
import { FsStore } from "@revlog/backend-fs"
import { type Entry, Revlog } from "@revlog/core"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import { FileSystem } from "effect/FileSystem"
import * as Stream from "effect/Stream"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { drawGraph } from "../packages/cli/src/render/graph.js"
import { formatBytes, formatPercent } from "../packages/cli/src/terminal/units.js"
import { projectRoot } from "./workspace.js"

type Change = (text: string) => string

const title: Change = (text) => text.replace(/^# .*/, "# How files are kept")
const summary: Change = (text) => text.replace("\n## ", "\nIn short: nothing that was acknowledged is lost.\n\n## ")
const spelling: Change = (text) => text.replaceAll("folder", "directory")
const questions: Change = (text) => `${text}\n## Questions\n\nAsk away.\n`
const answer: Change = (text) => `${text}\nIs a backup still a good idea? Yes.\n`

/** Edits to a page of the manual, each with its parents and all the changes that it holds. */
const history = [
  { note: "first draft", p1: -1, changes: [] },
  { note: "a friendlier title", p1: 0, changes: [title] },
  { note: "a branch: questions", p1: 0, changes: [questions] },
  { note: "a summary", p1: 1, changes: [title, summary] },
  { note: "an answer", p1: 2, changes: [questions, answer] },
  { note: "another branch: spelling", p1: 3, changes: [title, summary, spelling] },
  { note: "merge the questions", p1: 3, p2: 4, changes: [title, summary, questions, answer] },
  { note: "merge the spelling", p1: 6, p2: 5, changes: [title, summary, questions, answer, spelling] }
]

const page = readFileSync(join(projectRoot, "docs/internals/disk.md"), "utf8")
const texts = history.map(({ changes }) => Buffer.from(changes.reduce((text, change) => change(text), page)))

const describe = ({ rev, node, size, chunkLength }: Entry): string =>
  `${rev}:${node.slice(0, 12)}  ${history[rev]!.note.padEnd(24)}  ${formatBytes(size)} stored in ${formatBytes(chunkLength)}`

const store = Effect.gen(function* () {
  const log = yield* Revlog.open("page.i", { create: true })
  yield* log.transaction((tx) => Effect.forEach(history, ({ p1, p2 }, rev) => tx.add(texts[rev]!, { p1, p2 })))
  yield* Console.log(`Stored ${yield* log.length} revisions of docs/internals/disk.md in one transaction.\n`)
})

const inspect = Effect.gen(function* () {
  const log = yield* Revlog.open("page.i")
  const revisions = yield* Stream.runCollect(log.stream())
  const newestFirst = revisions.map(({ entry }) => entry).reverse()
  for (const line of drawGraph(newestFirst, (entry) => `\t${describe(entry)}`)) yield* Console.log(line)

  const same = revisions.filter(({ entry, text }) => texts[entry.rev]!.equals(text)).length
  const { problems } = yield* log.verify()
  const { textBytes, storedBytes } = yield* log.stats()
  yield* Console.log(`\nRead back: ${same} of ${texts.length} texts are as they were written.`)
  yield* Console.log(`Verified:  ${problems.length} problems.`)
  yield* Console.log(
    `Space:     ${formatBytes(textBytes)} of text in ${formatBytes(storedBytes)}, ` +
      `which saves ${formatPercent(textBytes - storedBytes, textBytes)}.`
  )
  if (same !== texts.length || problems.length > 0) return yield* Effect.fail("The history did not survive.")
})

Effect.gen(function* () {
  const root = yield* (yield* FileSystem).makeTempDirectoryScoped({ prefix: "revlog-demo-" })
  yield* Effect.provide(Effect.andThen(store, inspect), FsStore.layer({ root }))
}).pipe(Effect.scoped, Effect.provide(NodeServices.layer), NodeRuntime.runMain)
