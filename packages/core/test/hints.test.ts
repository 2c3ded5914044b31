// Revlogs with the header flags of Mercurial 7.1. packages/mercurial/test/mercurial7.long.test.ts has it judge them.
import { runCollect } from "#effect"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import { storeOf } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { fixtureRepository } from "./support/fixtures.js"
import { addAll, create, getFile, onDisk, putFiles } from "./support/stores.js"
import { drafts, joined } from "./support/texts.js"

const [envelope, snapshot] = [0x0800, 0x0400]
const copyRecord = utf8(`\x01\ncopy: notes\ncopyrev: ${"1".repeat(40)}\n\x01\n`)

const withNotes = <E>(
  use: (log: Revlog.Revlog) => Effect.Effect<void, E, Effect.Effect.Context<ReturnType<typeof create>>>
) => onDisk(storeOf(fixtureRepository("7-flags")), Effect.flatMap(Revlog.open("data/notes.i"), use))

const flagsOf = (log: Revlog.Revlog, start = 0) =>
  Effect.map(runCollect(log.entries({ start })), (entries) => entries.map(({ flags }) => flags))

it("an add marks full texts and envelopes, and builds on marked revisions", () =>
  withNotes(
    Effect.fn(function* (log) {
      expect(yield* log.info()).toMatchObject({ filelogMeta: true, deltaInfo: true })
      const [start, first] = [yield* log.length, yield* log.read(0)]
      expect(yield* log.add(joined(first, utf8("more")), { p1: 0 })).toMatchObject({ base: 0 })
      yield* log.add(joined(copyRecord, first), { p1: 0 })
      yield* log.add(new Uint8Array())
      yield* log.add(copyRecord, { pointer: utf8("elsewhere") })
      yield* log.add(utf8("no envelope"), { pointer: copyRecord })
      expect(yield* flagsOf(log, start)).toEqual([
        0,
        envelope,
        snapshot,
        0x2000 | envelope | snapshot,
        0x2000 | snapshot
      ])
    })
  ))

it("a delta that starts a new chain is marked as a snapshot, through a split too", () =>
  withNotes(
    Effect.fn(function* (log) {
      const random = seeded(1)
      const text = Buffer.from(random.bytes(40_000))
      for (let i = 0; i < 200; i++) {
        text.set(random.bytes(1000), 1000 * random.below(3))
        yield* log.add(text)
      }
      const entries = yield* runCollect(log.entries())
      const marked = entries.filter(({ flags }) => flags & snapshot)
      expect(marked.filter(({ rev, base }) => base !== rev)).not.toEqual([])
      for (const { rev, base, p1 } of marked)
        expect(base === rev || (base !== p1 && entries[base]!.flags === snapshot)).toBe(true)
      expect(yield* (yield* Revlog.open(log.key)).info()).toMatchObject({
        inline: false,
        filelogMeta: true,
        deltaInfo: true
      })
    })
  ))

it("censoring marks what it stores in full, and drops the hints that no longer hold", () =>
  withNotes(
    Effect.fn(function* (log) {
      const [start, text] = [yield* log.length, drafts(seeded(1), 1)[0]!]
      yield* addAll(log, [joined(copyRecord, text), joined(copyRecord, text, utf8("more"))])
      const file = Buffer.from((yield* getFile(log.key))!)
      const at = (yield* log.entry("tip")).offset + 64 * (start + 1) + 6
      file.writeUInt16BE(file.readUInt16BE(at) | 0x0300, at)
      yield* putFiles(log.key, { [log.key]: file })
      yield* log.refresh()
      expect(yield* flagsOf(log, start)).toEqual([envelope | snapshot, envelope | 0x0300])
      yield* log.censor(start)
      expect(yield* flagsOf(log, start)).toEqual([0x8000 | snapshot, envelope | snapshot])
    })
  ))

it("a rewrite moves a merged copy's parent to where a plain revlog needs it, and sets the hints again", () =>
  withNotes(
    Effect.fn(function* (log) {
      const [plain, again, start] = [yield* create("plain.i"), yield* create("again.i"), yield* log.length]
      yield* log.copy(again)
      yield* log.add(joined(copyRecord, utf8("merged")), { p1: 1 })
      yield* log.add(utf8("\x01\n\x01\n\x01\nno copy"), { p1: 1 })
      yield* log.copy(plain, { rewrite: true })
      expect(yield* runCollect(plain.entries({ start }))).toMatchObject([
        { p1: -1, p2: 1, flags: 0 },
        { p1: 1, p2: -1, flags: 0 }
      ])
      expect((yield* plain.verify()).problems).toEqual([])
      yield* plain.copy(again, { rewrite: true })
      expect(yield* flagsOf(again, start)).toEqual(yield* flagsOf(log, start))
    })
  ))
