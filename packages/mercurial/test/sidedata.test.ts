import * as Result from "#effect/Result"
import { RevisionFlags } from "@revlog/core"
import { type ChangedFiles, changedFilesOptions } from "@revlog/sidedata"
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import { hgBytes } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { expectHgToVerify, fixture, latin1, openInside, openOnDisk, run } from "./support.js"

const revs = [0, 1, 2, 3, 4, 5]
const changelogOf = (folder: string) => openInside(folder, ".hg/store/00changelog.i")
const changesOf = (folder: string) => run(Effect.flatMap(openOnDisk(folder), (it) => Effect.forEach(revs, it.changes)))

/** As `hg debugchangedfiles` prints them. */
const printed = (files: ChangedFiles) =>
  files
    .map(
      ({ path, action, copy }) =>
        `${action.padEnd(8)} ${copy?.parent ?? "  "}: ${latin1(path)}, ${copy ? latin1(copy.source) : ""};\n`
    )
    .join("")

it("encodes changed files to Mercurial's bytes, with its flag", async () => {
  const folder = await fixture("sidedata")
  const changes = await changesOf(folder)
  expect(new Set(changes.flat().flatMap(({ action, copy }) => [action, copy?.parent ?? action]))).toEqual(
    new Set(["added", "merged", "removed", "salvaged", "touched", "p1", "p2"])
  )
  await run(
    Effect.gen(function* () {
      const changelog = yield* changelogOf(folder)
      for (const rev of revs)
        expect(Result.getOrThrow(changedFilesOptions(changes[rev]!))).toEqual({
          sidedata: new Uint8Array(yield* changelog.sidedata(rev)),
          hasCopies: ((yield* changelog.entry(rev)).flags & RevisionFlags.hasCopies) !== 0
        })
    })
  )
})

it("finds in the manifests what sidedata would say", async () =>
  expect(await changesOf(await fixture("zlib"))).toEqual(await changesOf(await fixture("sidedata"))))

describeNeeding(["hg"], "changed files", () => {
  it("are those of hg debugchangedfiles, whoever wrote them", async () => {
    const folder = await fixture("sidedata")
    const changes = await changesOf(folder)
    const debug = async (rev: number) => latin1(await hgBytes(folder, "debugchangedfiles", String(rev)))
    expect(await Promise.all(revs.map(debug))).toEqual(changes.map(printed))
    await run(
      Effect.gen(function* () {
        const changelog = yield* changelogOf(folder)
        const text = yield* changelog.read(5)
        yield* changelog.add(text, Result.getOrThrow(changedFilesOptions(changes[3]!)))
      })
    )
    expect(await debug(6)).toBe(printed(changes[3]!))
    await expectHgToVerify(folder)
  })
})
