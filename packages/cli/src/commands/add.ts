import type { Entry, Revlog } from "@revlog/core"
import { retry } from "@revlog/core/internal"
import * as Argument from "effect/cli/Argument"
import * as Effect from "effect/Effect"
import {
  argument,
  diskOptions,
  formatOptions,
  limitOptions,
  logArgument,
  option,
  rev,
  text
} from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { readLink } from "../arguments/values.js"
import { WrongCall } from "../errors.js"
import { defaultMaxTextSize, prepareInput } from "../places/inputs.js"
import { openToWrite } from "../places/logs.js"
import { printLines } from "../terminal/output.js"

/** Resolves a parent to its node, since its number may mean another revision after a retry. */
const pin = Effect.fnUntraced(function* (log: Revlog.Revlog, parent: Revlog.RevisionId | undefined) {
  const id = parent === "tip" ? (yield* log.length) - 1 : parent
  return id === undefined || id === -1 ? id : (yield* log.entry(id)).node
})

export const add = subcommand(
  {
    name: "add",
    summary: "Add files as the next revisions",
    details:
      "Each is the child of the one before, and all are added or none. The revlog is created if need be. " +
      "Prints REV NODE for each, once it is durable.",
    examples: ["notes.i draft.txt final.txt", "--p1 3 --p2 5 notes.i merged.txt", "s3://bucket/notes.i - < notes.txt"]
  },
  {
    location: logArgument,
    files: Argument.atLeast(argument("FILE", text("FILE"), "A file to add; - is standard input."), 1),
    p1: option("p1", rev, "The first parent of the first file. Default tip; -1 is none."),
    p2: option("p2", rev, "The second parent of the first file. Default none."),
    link: option(
      "link",
      { placeholder: "N", read: readLink, expected: "a revision number" },
      "The link revision of every file. Default its own number."
    ),
    layout: formatOptions,
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, files, layout, limits, link, location, p1, p2 }) {
    if (files.indexOf("-") !== files.lastIndexOf("-")) {
      return yield* new WrongCall({ message: "Standard input can be added only once." })
    }
    const inputs = yield* Effect.forEach(files, (file) => prepareInput(file, limits.maxTextSize ?? defaultMaxTextSize))
    const { log } = yield* openToWrite(location, { ...layout, ...disk, ...limits, create: true })
    const parents = { p1: p1 === "tip" ? undefined : yield* pin(log, p1), p2: yield* pin(log, p2) }

    const addAll = Effect.fnUntraced(function* (transaction: Revlog.Transaction) {
      const entries: Array<Entry> = []
      for (const input of inputs) {
        const previous = entries.at(-1)
        entries.push(yield* transaction.add(yield* input, { ...(previous ? { p1: previous.rev } : parents), link }))
      }
      return entries
    })
    // There is no limit on retries, since each lost race is one that another writer has won.
    const entries = yield* retry(
      Effect.tapErrorTag(log.transaction(addAll), "StaleSnapshot", () => log.refresh()),
      {
        while: ({ _tag }) => _tag === "Conflict" || _tag === "StaleSnapshot",
        backoff: { firstMillis: 10, maxMillis: 500 }
      }
    )
    yield* printLines(entries.map(({ node, rev }) => `${rev} ${node}`))
  })
)
