import * as Effect from "effect/Effect"
import { flag, limitOptions, logArgument } from "../arguments/parameters.js"
import { chooseRevisions, revArgument, revOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { openToRead } from "../places/logs.js"
import { print } from "../terminal/output.js"

export const cat = subcommand(
  {
    name: "cat",
    summary: "Print the text of a revision",
    details: "It comes byte for byte, once its hash is checked. Inside a repository, LFS pointers are resolved.",
    examples: ["notes.i 3", "s3://bucket/notes.i > notes.txt"]
  },
  {
    location: logArgument,
    given: revArgument("REV", "The revision, by default the last"),
    revs: revOptions(),
    raw: flag("raw", "Print what is stored for a flagged revision: its tombstone or its pointer."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ given, limits, location, raw, revs }) {
    const { REV: rev } = yield* chooseRevisions({ REV: given }, revs, "tip")
    const { log } = yield* openToRead(location, limits)
    yield* print(yield* log.read(rev, { raw }))
  })
)
