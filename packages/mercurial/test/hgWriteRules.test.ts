import { forkChild } from "#effect/testing"
import { ByteStore, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { execFileSync, spawnSync } from "node:child_process"
import {
  existsSync,
  lstatSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync
} from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import {
  copy,
  digests,
  expectHgToVerify,
  fixture,
  inMemory,
  onDisk,
  openInside,
  openOnDisk,
  run,
  verify
} from "./support.js"

const filelog = ".hg/store/data/merged.i"
const impatient = { lockTimeout: "20 millis" } as const
const isLocked = (lock: string) => lstatSync(lock, { throwIfNoEntry: false }) !== undefined
const fncacheOf = (folder: string) => readFileSync(join(storeOf(folder), "fncache"), "latin1").split("\n")

const add = (folder: string, key = filelog, text: Uint8Array = utf8("text")) =>
  Effect.flatMap(openInside(folder, key, { create: true }, impatient), (log) => log.add(text))

/** What our own lock says of its holder. */
const ourHolder = (folder: string) =>
  Effect.scoped(
    Effect.flatMap(onDisk(folder), ({ lock }) =>
      Effect.map(lock!(".hg/store/lock"), () => readlinkSync(join(storeOf(folder), "lock")))
    )
  )

it("waits for a live holder of the lock, and names it when the time is up", async () => {
  const folder = await fixture("zlib")
  const lock = join(storeOf(folder), "lock")
  symlinkSync("elsewhere:1", lock)
  const before = digests(folder)
  const target = onDisk(folder, impatient)
  for (const write of [add(folder), Effect.flatMap(target, (place) => copy(folder, place))])
    expect(await run(Effect.flip<unknown, unknown, Effect.Effect.Context<typeof write>>(write))).toMatchObject({
      _tag: "LockTimeout",
      holder: "elsewhere:1"
    })
  await run(
    Effect.gen(function* () {
      const log = yield* openInside(folder, filelog)
      const adding = yield* forkChild(log.add(utf8("text")))
      yield* Effect.sleep("30 millis")
      expect(digests(folder)).toEqual(before)
      rmSync(lock)
      expect(yield* Fiber.join(adding)).toMatchObject({ rev: 4 })
    })
  )
  expect(isLocked(lock)).toBe(false)
})

it("a handle that keeps losing reserves Mercurial's lock, and gives it up after its commit or with its scope", async () => {
  const folder = await fixture("zlib")
  const lock = join(storeOf(folder), "lock")
  const loseThrice = Effect.gen(function* () {
    const log = yield* openInside(folder, filelog)
    for (const word of ["a", "b", "c"]) {
      expect(isLocked(lock)).toBe(false)
      const lost = log.transaction((tx) => Effect.andThen(add(folder, filelog, utf8(word)), tx.add(utf8("ours"))))
      expect((yield* Effect.flip(lost))._tag).toBe("Conflict")
    }
    expect(isLocked(lock)).toBe(true)
    return log
  })
  await run(
    Effect.flatMap(loseThrice, (log) => Effect.map(log.add(utf8("ours")), () => expect(isLocked(lock)).toBe(false)))
  )
  await run(loseThrice)
  expect(isLocked(lock)).toBe(false)
})

it("breaks the lock of a dead process on this host, as a link or as a file", async () => {
  const folder = await fixture("zlib")
  const lock = join(storeOf(folder), "lock")
  const dead = (await run(ourHolder(folder))).replace(/\d+$/, String(spawnSync("true").pid))
  for (const [index, leave] of [() => symlinkSync(dead, lock), () => writeFileSync(lock, dead)].entries()) {
    leave()
    expect(await run(add(folder, filelog, utf8(String(index))))).toMatchObject({ rev: 4 + index })
    expect([isLocked(lock), isLocked(`${lock}.break`)]).toEqual([false, false])
  }
})

it("refuses while a journal exists, and otherwise drops undo", async () => {
  const folder = await fixture("zlib")
  const [journal, undo] = ["journal", "undo"].map((file) => join(storeOf(folder), file)) as [string, string]
  writeFileSync(journal, "")
  const before = digests(folder, /./)
  expect((await run(Effect.flip(add(folder)))).message).toContain("hg recover")
  expect((await run(Effect.flip(copy(await fixture("zlib"), folder)))).message).toContain("hg recover")
  expect(digests(folder, /./)).toEqual(before)
  rmSync(journal)
  expect(existsSync(undo)).toBe(true)
  await run(add(folder))
  expect(existsSync(undo)).toBe(false)
})

it("lists new files in the fncache, under their names", async () => {
  const folder = await fixture("zlib")
  const before = fncacheOf(folder)
  const long = before.find((line) => line.startsWith("data/A long"))!
  const keyOf = (path: string) => run(Effect.flatMap(openOnDisk(folder), (repository) => repository.keyOf(path)))
  await run(add(folder, await keyOf("New.d/File")))
  await run(add(folder, await keyOf(long.slice(5, -2).replace(".d.hg/", ".d/")), seeded(1).bytes(140_000)))
  expect(fncacheOf(folder).filter((line) => !before.includes(line))).toEqual([
    "data/New.d.hg/File.i",
    long.replace(/i$/, "d")
  ])
})

it("unlists the files that a docket retires", async () => {
  const folder = await fixture("v2")
  await run(Effect.flatMap(openInside(folder, filelog), (log) => log.censor(0)))
  const listed = fncacheOf(folder).filter((line) => line.startsWith("data/merged"))
  expect(listed.map((line) => `store/${line}`).sort()).toEqual(Object.keys(digests(folder, /data\/merged/)).sort())
})

it("refuses names, formats and compressions that Mercurial would not read", async () => {
  const folder = await fixture("zlib")
  for (const wishes of [{ compression: "zstd" }, { format: "exp-v2" }] as const)
    expect(await run(Effect.flip(openInside(folder, filelog, wishes)))).toMatchObject({ _tag: "IncompatibleWrite" })
  for (const key of [".hg/store/data/Upper.i", `.hg/store/dh/x${"0".repeat(40)}.i`])
    expect(await run(Effect.flip(add(folder, key)))).toMatchObject({ reason: "Refused" })
})

it("refuses a verbatim copy of zstd chunks, or of deltas that cut a manifest's lines", async () => {
  const folder = await fixture("zlib")
  const check = (key: string, options: Revlog.OpenOptions) =>
    Effect.gen(function* () {
      const { store } = yield* inMemory
      const source = yield* Effect.provideService(Revlog.open("x", { create: true, ...options }), ByteStore, store)
      for (const word of ["one", "two"])
        yield* source.add(utf8(`${"long line ".repeat(500)}${word}${" end".repeat(500)}\n${"more\n".repeat(4000)}`))
      const access = yield* (yield* openOnDisk(folder)).access(key)
      return yield* Effect.match(access.checkVerbatimCopy(source), { onSuccess: () => "", onFailure: String })
    })
  expect(await run(check(filelog, {}))).toBe("")
  expect(await run(check(filelog, { compression: "zstd" }))).toContain("lack zstd")
  expect(await run(check(".hg/store/00manifest.i", { wholeLines: true }))).toBe("")
  expect(await run(check(".hg/store/00manifest.i", {}))).toContain("whole lines")
})

it("refuses a verbatim copy of header flags that the requirements lack", async () => {
  const source = openInside(await fixture("7-flags"), filelog)
  const check = async (name: string) => {
    const folder = await fixture(name)
    const access = Effect.flatMap(openOnDisk(folder), (repository) => repository.access(filelog))
    const checked = Effect.flatMap(Effect.all([access, source]), ([access, log]) => access.checkVerbatimCopy(log))
    return run(Effect.match(checked, { onSuccess: () => "", onFailure: String }))
  }
  expect(await check("7-flags")).toBe("")
  expect(await check("7-delta-info")).toContain("lack exp-filelog-metaflag")
  expect(await check("7-filelog-meta")).toContain("lack exp-delta-info-revlog")
})

it("leaves a hard-linked clone as it was", async () => {
  const [folder, clone] = [await fixture("zlib"), join(tempFolder(), "clone")]
  execFileSync("cp", ["-al", folder, clone])
  const before = digests(clone, /./)
  await run(Effect.all([add(folder), add(folder, ".hg/store/data/new.i")]))
  expect(digests(clone, /./)).toEqual(before)
})

describeNeeding(["hg"], "beside Mercurial", () => {
  it("holds a lock that Mercurial respects, and names its holder as Mercurial does", async () => {
    const folder = await fixture("zlib")
    const withoutPid = (holder: string) => holder.trim().replace(/\d+$/, "")
    const theirs = await hg(folder, "--config", "hooks.pretxnopen=readlink .hg/store/lock", "bookmark", "-r0", "b")
    expect(withoutPid(await run(ourHolder(folder)))).toBe(withoutPid(theirs))
    const rival = Effect.promise(() => hg(folder, "--config", "ui.timeout=0", "bookmark", "-r0", "c").catch(String))
    expect(
      await run(Effect.flatMap(onDisk(folder), ({ lock }) => Effect.andThen(lock!(".hg/store/lock"), rival)))
    ).toContain(`held by`)
  })

  it("refuses while the fncache is torn, until Mercurial has mended it as the message says", async () => {
    const folder = await fixture("zlib")
    const whole = fncacheOf(folder).sort()
    truncateSync(join(storeOf(folder), "fncache"), 30)
    const before = digests(folder, /./)
    const censor = Effect.flatMap(openInside(folder, filelog), (log) => log.censor(1))
    const { message } = await run(Effect.flip(censor))
    expect(digests(folder, /./)).toEqual(before)
    await hg(folder, /"hg (\w+)"/.exec(message)![1]!)
    await run(censor)
    expect(fncacheOf(folder).sort()).toEqual(whole)
  })

  it("strips and appends again in each kind of revlog, and Mercurial accepts the result", async () => {
    const folders = await Promise.all(["default", "v2", "trees", "no-generaldelta", "v0"].map(fixture))
    for (const folder of folders) {
      for (const file of Object.keys(digests(folder, /(00changelog|00manifest|merged|left.c)\.i$|dh\/.*\.i$/))) {
        if (file === "00changelog.i" && storeOf(folder).endsWith("store")) continue
        await run(
          Effect.gen(function* () {
            const log = yield* openInside(folder, `.hg/${file}`)
            const { p1, p2, link, rev } = yield* log.entry((yield* log.length) - 1)
            const text = yield* log.read(rev)
            yield* log.strip(rev)
            yield* log.add(text, { p1, p2, link })
          })
        )
      }
      expect(await run(verify(folder))).toMatchObject({ problems: [], warnings: [] })
    }
    await expectHgToVerify(...folders)
  })
})
