import { runCollect } from "#effect"
import type { Revlog } from "@revlog/core"
import * as Stream from "effect/Stream"
import { createHash } from "node:crypto"
import type { DumpRow } from "../../../../test/support/hg.js"

/** Our reading of a revlog, in the shape of Mercurial's. */
export const rowsOf = (log: Revlog.Revlog) =>
  runCollect(
    Stream.map(log.stream({ raw: true }), ({ entry: { chunkLength, size, ...entry }, text }) => ({
      ...entry,
      length: chunkLength,
      size: size < 0 ? text.length : size,
      sha256: createHash("sha256").update(text).digest("hex")
    }))
  )

export const withoutVerdict = (rows: ReadonlyArray<DumpRow>) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => name !== "hashOk")))
