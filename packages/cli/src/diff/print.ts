import type * as Effect from "effect/Effect"
import type { Failed } from "../errors.js"
import { textOf } from "../terminal/bytes.js"
import { paletteFor } from "../terminal/colour.js"
import { escapeLine } from "../terminal/escape.js"
import { printLines } from "../terminal/output.js"

/** Formats a diff for a terminal: coloured, and with every control character but the tab escaped. */
function* forTerminal(lines: Iterable<string>): Generator<string> {
  const { bold, cyan, green, red } = paletteFor(process.stdout)
  const styles: Record<string, typeof bold> = { "@": cyan, "+": green, "-": red }
  let isHeader = true
  for (const line of lines) {
    const text = escapeLine(textOf(Buffer.from(line, "latin1")))
    isHeader = line.startsWith("diff ") || (isHeader && !line.startsWith("@"))
    yield (isHeader ? bold : styles[line[0]!])?.(text) ?? text
  }
}

/** Prints the Latin-1 lines of a diff, and succeeds with whether anyone is still reading. */
export const printDiff = (lines: Iterable<string>): Effect.Effect<boolean, Failed> =>
  process.stdout.isTTY ? printLines(forTerminal(lines)) : printLines(lines, "latin1")
