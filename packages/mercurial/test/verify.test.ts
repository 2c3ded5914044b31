import { ByteStore, Revlog, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import {
  appendFileSync,
  cpSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync
} from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { usesMercurial7 } from "../../../test/support/mercurials.js"
import { describeNeeding } from "../../../test/support/needs.js"
import {
  bytesOf,
  copy,
  digests,
  fixture,
  flipByte,
  latin1,
  onDisk,
  openInside,
  openOnDisk,
  oracle,
  run,
  verify
} from "./support.js"

type Damage = (store: string, folder: string) => unknown

const edit =
  (file: string, change: (bytes: Buffer) => void): Damage =>
  (store) => {
    const bytes = readFileSync(join(store, file))
    change(bytes)
    writeFileSync(join(store, file), bytes)
  }
const remove =
  (file: string): Damage =>
  (store) =>
    rmSync(join(store, file), { recursive: true })
const cut =
  (file: string, bytes: number): Damage =>
  (store) =>
    truncateSync(join(store, file), statSync(join(store, file)).size - bytes)
const strip =
  (file: string, rev: number): Damage =>
  (_, folder) =>
    run(Effect.flatMap(openInside(folder, `.hg/store/${file}`), (log) => log.strip(rev)))

/** Adds a changed copy of the last revision. */
const append =
  (file: string, change: (text: string) => string, options?: Revlog.AddOptions): Damage =>
  (_, folder) =>
    run(
      Effect.gen(function* () {
        const { store } = yield* onDisk(folder)
        const log = yield* Effect.provideService(
          Revlog.open(`.hg/store/${file}`, { wholeLines: false }),
          ByteStore,
          store
        )
        yield* log.add(bytesOf(change(latin1(yield* log.read((yield* log.length) - 1)))), options)
      })
    )

const setLink = (link: number) => (bytes: Buffer) => void bytes.writeInt32BE(link, 20)
const ghost = "1".repeat(40)

/** The kind of repository, its damage, and what we find: problems, then warnings after a bar. */
const cases: Record<string, [string, Damage, string]> = {
  "a flipped bit": ["uncompressed", edit("data/right.i", (bytes) => void (bytes[70]! ^= 1)), "HashMismatch |"],
  "a file's wrong link": ["zlib", edit("data/right.i", setLink(1)), "BadLink |"],
  "a manifest's wrong link": ["zlib", edit("00manifest.i", setLink(9)), "BadLink |"],
  "a tree's wrong link": ["trees", edit("meta/src/00manifest.i", setLink(2)), "BadLink |"],
  "a changeset's wrong link": ["zlib", edit("00changelog.i", setLink(1)), "BadLink |"],
  "a missing filelog": ["zlib", remove("data/dropped.i"), "MissingRevlog |"],
  "a missing copy source": ["zlib", remove("data/right.i"), "MissingRevlog |"],
  "an empty filelog": ["zlib", strip("data/dropped.i", 0), "MissingRevlog |"],
  "a missing manifest": ["zlib", remove("00manifest.i"), "MissingRevlog |"],
  "a missing changelog": ["zlib", remove("00changelog.i"), "MissingRevlog |"],
  "a missing tree": ["trees", remove("meta/src/lib"), "MissingRevlog |"],
  "a missing blob": ["lfs", remove("lfs"), "ExternalTextUnavailable |"],
  "a lost file revision": ["zlib", strip("data/merged.i", 3), "MissingNode |"],
  "a lost manifest": ["zlib", strip("00manifest.i", 5), "MissingNode |"],
  "a lost changeset": ["zlib", strip("00changelog.i", 5), "LostChangesets |"],
  "a surplus file revision": ["zlib", append("data/merged.i", (text) => `${text}x`, { link: 3 }), "UnreferencedNode |"],
  "a changeset that is none": ["zlib", append("00changelog.i", () => "text"), "BadText |"],
  "a changeset with no time": ["zlib", append("00changelog.i", (text) => text.replace("1700000000", "x")), "BadText |"],
  "a file in no manifest": [
    "zlib",
    append("00changelog.i", (text) => text.replace("\n\n", "\nzz\n\n")),
    "MissingFile |"
  ],
  "a delta that cuts a line": [
    "zlib",
    append("00manifest.i", (text) => text.replace(/[0-9a-f]{40}/, ghost), { link: 5 }),
    "MidLineDelta MissingNode UnreferencedNode |"
  ],
  "a path that leaves the store": [
    "no-fncache",
    append("00changelog.i", (text) => text.replace("\n\n", "\n../../../x\x1b\n\n")),
    "MissingFile Unreadable |"
  ],
  "text for a filelog": [
    "zlib",
    (store) => writeFileSync(join(store, "data/dropped.i"), "text ".repeat(20)),
    "Unreadable |"
  ],
  "a torn fncache": ["zlib", (store) => appendFileSync(join(store, "fncache"), "data/x"), "Fncache |"],
  "no fncache": ["default", remove("fncache"), "| Fncache"],
  "strange names in the fncache": ["zlib", (store) => appendFileSync(join(store, "fncache"), "data/../../x.i\n"), "|"],
  "a stray filelog": [
    "no-fncache",
    (store) => cpSync(join(store, "data/dropped.i"), join(store, "data/x.i")),
    "| OrphanRevlog"
  ],
  "a stray file that is no revlog": [
    "no-dotencode",
    (store) => writeFileSync(join(store, "data/._merged.i"), "\0\x05\x16\x07Mac OS X".repeat(20)),
    "| OrphanRevlog"
  ],
  "a stray half of a filelog": [
    "zlib",
    (store) =>
      writeFileSync(join(store, "data/merged (1).i"), readFileSync(join(store, "data/merged.i")).subarray(0, 80)),
    "| OrphanRevlog"
  ],
  "a torn filelog": ["zlib", cut("data/merged.i", 3), "TornIndex |"],
  "a torn changelog": ["zlib", cut("00changelog.i", 3), "TornIndex |"],
  "an emptied changelog": ["zlib", strip("00changelog.i", 0), "MissingRevlog |"],
  "torn phases": ["zlib", cut("phaseroots", 10), "BadMarks |"],
  "an unknown phase": ["zlib", edit("phaseroots", (bytes) => bytes.write("7")), "BadMarks |"],
  // Mercurial 7.1 passes over such a line, and 6.3 fails on it.
  ...(!usesMercurial7 && {
    "an unknown phase of an unknown changeset": [
      "zlib",
      (store) => appendFileSync(join(store, "phaseroots"), `7 ${ghost}\n`),
      "BadMarks |"
    ]
  }),
  "a blank line among phases": ["zlib", (store) => appendFileSync(join(store, "phaseroots"), "\n"), "BadMarks |"],
  "the phase of an unknown changeset": [
    "zlib",
    (store) => appendFileSync(join(store, "phaseroots"), `1 ${ghost}\r\n`),
    "|"
  ],
  "torn markers": ["zlib", (store) => writeFileSync(join(store, "obsstore"), "\x01\0\0\0"), "BadMarks |"],
  "markers of an unknown version": [
    "zlib",
    (store) => writeFileSync(join(store, "obsstore"), "\x09\x09"),
    "BadMarks |"
  ],
  "no markers": ["zlib", (store) => writeFileSync(join(store, "obsstore"), ""), "|"],
  "requirements with CR line ends": [
    "zlib",
    (store) =>
      writeFileSync(join(store, "requires"), readFileSync(join(store, "requires"), "latin1").replaceAll("\n", "\r")),
    "|"
  ],
  "a lost store under a working copy": [
    "not-share-safe",
    (store, folder) => (
      writeFileSync(join(folder, ".hg/dirstate"), Buffer.alloc(40).fill(1, 0, 20)),
      rmSync(store, { recursive: true })
    ),
    "MissingRevlog |"
  ],
  "an abandoned commit": [
    "zlib",
    async (store, folder) => {
      await append("data/merged.i", (text) => `${text}x`, { link: 6 })(store, folder)
      cpSync(join(store, "data/dropped.i"), join(store, "data/new.i"))
      await edit("data/new.i", setLink(6))(store, folder)
      writeFileSync(join(store, "journal"), "data/new.i\x000\n")
    },
    "Journal |"
  ],
  "a backup": ["zlib", (store) => writeFileSync(join(store, "undo.backup.00changelog.i"), "text"), "|"],
  "a journal": ["zlib", (store) => writeFileSync(join(store, "journal"), ""), "| Journal"],
  "a lock from another host": [
    "zlib",
    (store) => symlinkSync("7@elsewhere,-,-,-,x", join(store, "00changelog.i~lock")),
    "| Lock"
  ]
}

const damaged = async (name: string) => {
  const [variant, damage] = cases[name]!
  const folder = await fixture(variant)
  await damage(storeOf(folder), folder)
  return folder
}

it.each(Object.keys(cases))("judges %s", async (name) => {
  const { problems, warnings } = await run(verify(await damaged(name)))
  const reasons = (findings: typeof problems) => [...new Set(findings.map(({ reason }) => reason))].sort()
  expect([...reasons(problems), "|", ...reasons(warnings)].join(" ")).toBe(cases[name]![2])
  for (const { path, detail } of problems) expect(`${path}${detail}`).not.toMatch(/\p{Cc}/u)
})

it("names a cause once, and not all that follows from it", async () => {
  for (const name of ["a lost changeset", "a torn changelog", "a torn filelog", "no fncache", "an abandoned commit"]) {
    const { problems, warnings } = await run(verify(await damaged(name)))
    expect([...problems, ...warnings], name).toHaveLength(1)
  }
})

it("checks largefiles, of which a clone may lack some", async () => {
  const folder = await fixture("7-largefiles")
  const [one, other] = Object.keys(digests(folder, /largefiles\/[0-9a-f]{40}/)).map((file) => `.hg/${file}`)
  rmSync(join(folder, one!))
  flipByte(join(folder, other!), 3)
  expect(await run(verify(folder))).toMatchObject({
    problems: [{ reason: "BadBlob", file: other }],
    warnings: [{ reason: "BadBlob", file: one, detail: expect.stringContaining("hg lfpull") }]
  })
})

it("passes over a folder that it may not list, and still finds what history refers to in one", async () => {
  const folder = await fixture("zlib")
  const denying = (name: string) =>
    Effect.map(onDisk(folder), (place) => {
      const denied = new StoreFailure({ key: name, reason: "PermissionDenied", detail: "No." })
      const list = (prefix: string) => (name.startsWith(prefix) ? Stream.fail(denied) : place.store.list(prefix))
      return { ...place, store: { ...place.store, list } }
    })
  for (const name of [".hg/store/lost+found/", ".hg/store/data/lost+found/"]) {
    const target = tempFolder()
    expect(await run(Effect.flatMap(denying(name), verify))).toEqual(await run(verify(folder)))
    await run(Effect.flatMap(denying(name), (place) => copy(place, target)))
    expect(digests(target)).toEqual(digests(folder))
  }
})

it("checks the digests of sidedata", async () => {
  const folder = await fixture("sidedata")
  const changelog = openInside(folder, ".hg/store/00changelog.i")
  await run(
    Effect.flatMap(changelog, (log) =>
      Effect.flatMap(log.read(5), (text) => log.add(text, { sidedata: bytesOf("\0\x01") }))
    )
  )
  expect((await run(verify(folder))).problems).toMatchObject([{ reason: "BadSidedata", rev: 6 }])
})

it("counts, reports progress, and writes nothing", async () => {
  const folder = await fixture("trees")
  const before = digests(folder, /./)
  const steps: Array<[number, number]> = []
  const verification = await run(
    Effect.flatMap(openOnDisk(folder), (repository) => repository.verify({ onProgress: (...step) => steps.push(step) }))
  )
  expect(verification).toMatchObject({ changesets: 6, files: 19, fileRevisions: 27 })
  expect(steps.at(-1)![0]).toBe(steps.at(-1)![1])
  expect(digests(folder, /./)).toEqual(before)
})

describeNeeding(["hg"], "on damaged repositories", () => {
  it("the verdict is that of hg verify", async () => {
    const names = Object.keys(cases)
    const verdicts = await oracle<Array<boolean>>("verify", ...(await Promise.all(names.map(damaged))))
    expect(names.filter((_, i) => verdicts[i])).toEqual(names.filter((name) => cases[name]![2].startsWith("|")))
  })
})
