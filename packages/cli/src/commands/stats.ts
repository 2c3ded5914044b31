import * as Effect from "effect/Effect"
import { mkdir, writeFile } from "node:fs/promises"
import { dirname } from "node:path"
import { flag, limitOptions, logArgument, option, text } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { cannot, WrongCall } from "../errors.js"
import { openToRead } from "../places/logs.js"
import { statsPage } from "../stats/page.js"
import { statsReport } from "../stats/report.js"
import { summarise } from "../stats/summary.js"
import { paletteFor } from "../terminal/colour.js"
import { toJson } from "../terminal/escape.js"
import { note, print, printLines } from "../terminal/output.js"

const save = (file: string, page: string) =>
  Effect.tryPromise({
    try: () => mkdir(dirname(file), { recursive: true }).then(() => writeFile(file, page)),
    catch: cannot(`write ${file}`)
  })

export const stats = subcommand(
  {
    name: "stats",
    summary: "Say where the bytes go",
    details: "Text against stored size, snapshots, compression engines, chain lengths and read spans.",
    examples: ["notes.i --html notes.html", "--json repo/.hg/store/00manifest.i"]
  },
  {
    location: logArgument,
    json: flag("json", "Print the figures as one JSON object."),
    html: option(
      "html",
      text("FILE"),
      "Write one self-contained page that plots them over the revisions; - is standard output."
    ),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ html, json, limits, location }) {
    if (html === "-" && json)
      return yield* new WrongCall({ message: "--json and --html cannot share standard output." })
    // `stats --html a.i b.i` is an easy slip, and would put a page in place of a history.
    if (html !== undefined && /\.[id]$|^s3:/.test(html)) {
      return yield* new WrongCall({
        message: `--html takes the page to write on disk, such as stats.html, not "${html}".`
      })
    }
    const { index, log } = yield* openToRead(location, limits)
    const stats = yield* log.stats()
    const summary = summarise(yield* log.info(), stats)
    if (html === "-") return yield* print(statsPage(index.name, summary, stats.revisions))
    if (html !== undefined) yield* save(html, statsPage(index.name, summary, stats.revisions))
    yield* printLines(json ? [toJson(summary)] : statsReport(summary, paletteFor(process.stdout)))
    if (html !== undefined) yield* note(`Wrote ${html}.`)
  })
)
