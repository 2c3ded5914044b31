// With the real Mercurial on the other side.
import { sleep } from "#effect"
import { adjustTestClock, withTestClock } from "#effect/testing"
import { Bundle, Remote, Server } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { tempFolder, unpackSample } from "../../../test/support/folders.js"
import { hg, hgServe } from "../../../test/support/hg.js"
import { describeNeeding, sharedFolder } from "../../../test/support/needs.js"
import { edited, seeded } from "../../../test/support/random.js"
import { shrinkStreams } from "../../../test/support/streamSizes.js"
import { expectSound, save } from "../../mercurial/test/committing.js"
import { expectHgToVerify, fixture, openOnDisk, run, variants7 } from "../../mercurial/test/support.js"
import {
  anyone,
  apply,
  bundleOf,
  createIn,
  filled,
  fresh,
  listen,
  listenerOf,
  logOf,
  sample,
  serve
} from "./support.js"

const wait = <A>(work: Promise<A>) => Effect.promise(() => work)
const logIn = (folder: string) => hg(folder, "log", "-r", ":", "-T", "{node} {phase}\n")
const failureOf = (work: Promise<string>) =>
  work.then(
    () => "",
    ({ stdout, stderr }) => `${stdout}${stderr}`
  )

const commitIn = async (folder: string, name: string) => {
  writeFileSync(join(folder, name), name)
  await hg(folder, "commit", "-A", "-m", name)
}

const unbundle = (folder: string, bytes: Uint8Array) => run(Effect.flatMap(createIn(folder), (it) => apply(it, bytes)))

const hgUnbundle = async (folder: string, bytes: Uint8Array) => {
  writeFileSync(join(folder, "in.hg"), bytes)
  await hg(folder, "unbundle", "in.hg")
}

describeNeeding(["hg"], "bundles", () => {
  it.each(["none", "gzip", "zstd"] as const)(
    "with %s are read by Mercurial, whole and from a base",
    async (compression) => {
      const [source, target] = [tempFolder(), tempFolder()]
      await unbundle(source, sample("phases.hg"))
      await Promise.all([hg(source, "bookmark", "-r", "2", "work"), hg(target, "init")])
      await hgUnbundle(target, await bundleOf(source, { compression, heads: [1] }))
      await hgUnbundle(target, await bundleOf(source, { compression, base: [1] }))
      expect([await logIn(target), await hg(target, "bookmarks", "-T", "{bookmark} {rev}")]).toEqual([
        String(sample("log")),
        "work 2"
      ])
      await expectHgToVerify(source, target)
    }
  )

  it.each(["whole", "streamed"])(
    "come from each kind of repository, and go into each that takes commits, %s",
    async (how) => {
      if (how === "streamed") shrinkStreams({ longText: 20, window: 30, textPiece: 50, deltaPiece: 20 })
      const kinds = ["zlib", "no-generaldelta", "v0", "v2", "sidedata", "no-store", "no-fncache", "censored", "lfs"]
      const folders: Array<string> = []
      for (const kind of [...kinds, ...variants7.filter((name) => /flags(-lfs|-censored)?$/.test(name))]) {
        const [source, target] = [await fixture(kind), tempFolder()]
        const bytes = await bundleOf(source)
        const { changesets } = await unbundle(target, bytes)
        expect(changesets, kind).toBe(await run(Effect.flatMap(openOnDisk(source), (it) => it.length)))
        folders.push(target)
        if (/^(v0|v2|sidedata)$/.test(kind)) continue
        await unbundle(source, sample("gzip-v1.hg"))
        if (kind.startsWith("7-"))
          expect((await run(Effect.flatMap(openOnDisk(source), (it) => it.verify()))).problems).toEqual([])
        else folders.push(source)
      }
      await expectHgToVerify(...folders)
      for (const kind of ["trees", "ellipsis"])
        await expect(bundleOf(await fixture(kind))).rejects.toThrow("Cannot send")
    }
  )

  it("leave hidden changesets out", async () => {
    const folder = tempFolder()
    await unbundle(folder, sample("none-v2.hg"))
    await hg(folder, "debugobsolete", "--config", "experimental.evolution=all", (await logIn(folder)).slice(-47, -7))
    const made = await run(Effect.flatMap(openOnDisk(folder), (it) => Bundle.make(it)))
    expect(made).toMatchObject({ changesets: 4 })
  })
})

describeNeeding(["hg"], "a file of 20 MB", () => {
  it.each(["zlib", "zstd"])("is pushed with its edits, and cloned, with %s", async (engine) => {
    const [ours, theirs, random] = [tempFolder(), tempFolder(), seeded(1)]
    for (const folder of [ours, theirs]) await hg(folder, "init", "--config", `format.revlog-compression=${engine}`)
    let text: Uint8Array = random.bytes(20e6).map((byte) => 97 + (byte % 8))
    for (const longest of [50, 9e6, 50, 0]) {
      writeFileSync(join(theirs, "f"), text)
      await hg(theirs, "commit", "-A", "-m", "f")
      text = edited(random, text, 3, longest)
    }
    await run(
      Effect.gen(function* () {
        const url = yield* serve(yield* openOnDisk(ours), { authorize: anyone })
        for (const rev of ["1", "tip"]) yield* wait(hg(theirs, "push", "-r", rev, url))
        const [pulled, streamed] = [tempFolder(), tempFolder()]
        yield* wait(hg(pulled, "clone", "-U", url, "."))
        expect(yield* wait(hg(streamed, "clone", "-U", "--stream", url, "."))).toContain("streaming all changes")
        for (const it of [pulled, streamed]) expect(yield* wait(logIn(it))).toBe(yield* wait(logIn(theirs)))
        yield* wait(expectHgToVerify(ours, pulled, streamed))
      })
    )
  })
})

describeNeeding(["hg", "shared"], "real history", () => {
  it("in other projects' bundles gives the tip that Mercurial reaches", async () => {
    const wild = `${sharedFolder}/wild/bundles`
    const rows = [...readFileSync(`${wild}/README.md`, "utf8").matchAll(/^\| (\S+\.hg) .* (\w{40}) \|/gm)]
    expect(rows).toHaveLength(10)
    const folders: Array<string> = []
    for (const [, name, tip] of rows) {
      if (name !== "hgresume-2branch.hg") folders.push(tempFolder())
      await unbundle(folders.at(-1)!, readFileSync(`${wild}/${name}`))
      expect((await run(Effect.flatMap(openOnDisk(folders.at(-1)!), (it) => it.changeset("tip")))).node).toBe(tip)
    }
    await expectHgToVerify(...folders)

    // Mercurial puts the parents of its copies right.
    const [ours, theirs] = [folders[rows.findIndex(([, name]) => name!.startsWith("issue6528"))]!, tempFolder()]
    await hg(theirs, "clone", "-U", `${wild}/issue6528-v2.hg`, ".")
    const copies = (folder: string) => hg(folder, "log", "-T", "{rev} {file_copies}\n")
    expect(await copies(ours)).toBe(await copies(theirs))
  })

  it.each(["rhodecode-vcs", "mercurial-ruby"])("in %s goes there and back in two parts", async (name) => {
    const [source, theirs, ours] = [unpackSample(name), tempFolder(), tempFolder()]
    await hg(theirs, "init")
    await hgUnbundle(theirs, await bundleOf(source, { heads: [30] }))
    await hgUnbundle(theirs, await bundleOf(source, { base: [30] }))
    await hg(source, "bundle", "-r", "30", "--base", "null", "1.hg")
    await hg(source, "bundle", "--base", "30", "2.hg")
    for (const file of ["1.hg", "2.hg"]) await unbundle(ours, readFileSync(join(source, file)))
    const nodes = async (folder: string) => (await logIn(folder)).match(/\w{40}/g)!.sort()
    for (const folder of [theirs, ours]) expect(await nodes(folder)).toEqual(await nodes(source))
    await expectHgToVerify(theirs, ours)
  })
})

describeNeeding(["hg"], "`hg` with our server", () => {
  it("clones in every way, and gets no secret changeset", () =>
    run(
      Effect.gen(function* () {
        const [{ repository }, root] = [yield* filled(), tempFolder()]
        yield* Effect.all([repository.setBookmark("work é", 2), repository.setBookmark("hush", 4)])
        const shared = String(sample("log")).replace(/\w+ secret\n/, "")
        const clone = (url: string, name: string, ...options: Array<string>) =>
          hg(root, "clone", "-U", ...options, url, name).then(async (out) => ({
            out,
            log: await logIn(join(root, name)),
            bookmarks: await hg(join(root, name), "bookmarks", "-T", "{rev};")
          }))
        const [url, publishing] = [yield* serve(repository, { isPublishing: false }), yield* serve(repository)]
        expect(yield* wait(clone(url, "plain"))).toMatchObject({ log: shared, bookmarks: "2;" })
        expect(yield* wait(clone(url, "fallback", "--stream"))).toMatchObject({ log: shared, bookmarks: "2;" })
        expect((yield* wait(clone(publishing, "public"))).log).toBe(shared.replaceAll("draft", "public"))
        expect((yield* wait(clone(url, "some", "-r", "1"))).log).toBe(shared.replace(/\w+ draft\n/g, ""))
        expect(yield* wait(failureOf(hg(root, "clone", "-r", "hush", url, "none")))).toContain("unknown revision")
        expect(yield* wait(hg(root, "identify", "-r", "2", url))).toMatch(/^efcfcf72f7c6 work/)

        yield* apply(repository, sample("none-v2.hg"))
        const streamed = yield* wait(clone(url, "stream", "--stream"))
        expect(streamed).toMatchObject({ out: expect.stringContaining("streaming"), log: yield* logOf(repository) })
        yield* wait(expectHgToVerify(...["plain", "fallback", "some", "stream"].map((name) => join(root, name))))
      })
    ))

  it("pushes changesets, branches, bookmarks and phases into an empty repository, and pulls them", () =>
    run(
      Effect.gen(function* () {
        const [{ repository }, alice, bob] = [yield* fresh, tempFolder(), tempFolder()]
        const url = yield* serve(repository, { authorize: anyone, isPublishing: false })
        const count = (folder: string, command: string) => wait(hg(folder, command, "-q", "-T", "x"))
        for (const folder of [alice, bob]) yield* wait(hg(folder, "clone", url, "."))
        yield* wait(commitIn(alice, "one").then(() => hg(alice, "bookmark", "work")))
        expect(yield* count(alice, "outgoing")).toBe("x")
        expect(yield* wait(hg(alice, "push", "-B", "work"))).toContain("remote: added 1 changesets")
        yield* wait(hg(alice, "branch", "side").then(() => commitIn(alice, "two")))
        expect(yield* wait(failureOf(hg(alice, "push")))).toContain("new remote branches")
        yield* wait(hg(alice, "push", "--new-branch"))
        expect(yield* count(bob, "incoming")).toBe("xx")
        // With no changesets to push, it ends with status 1.
        yield* wait(hg(alice, "phase", "--public", "0").then(() => failureOf(hg(alice, "push"))))
        yield* wait(hg(bob, "pull"))
        for (const folder of [alice, bob]) expect(yield* wait(logIn(folder))).toBe(yield* logOf(repository))
        expect(yield* logOf(repository)).toMatch(/^\w+ public\n\w+ draft\n$/)
        expect(yield* wait(hg(bob, "bookmarks", "-T", "{bookmark} {rev}"))).toBe("work 1")
        yield* wait(hg(bob, "bookmark", "-d", "work").then(() => failureOf(hg(bob, "push", "-B", "work"))))
        expect(yield* repository.bookmarks).toEqual(new Map())
        yield* expectSound(repository)
      })
    ))

  it("pushes with variables and from a clone with sidedata, and exchanges bookmarks on no changeset", () =>
    run(
      Effect.gen(function* () {
        const [{ repository }, client, clone] = [yield* fresh, tempFolder(), tempFolder()]
        const url = yield* serve(repository, { authorize: anyone })
        yield* wait(hg(client, "--config", "format.exp-use-copies-side-data-changeset=yes", "init"))
        yield* wait(commitIn(client, "one").then(() => hg(client, "bookmark", "-r", "null", "unborn")))
        yield* wait(hg(client, "push", "--pushvars", "REASON=release", url))
        // Mercurial 7.1 pushes such a bookmark only by itself, and with no changesets it ends with status 1.
        expect(yield* wait(failureOf(hg(client, "push", "-B", "unborn", url)))).toContain("exporting bookmark")
        yield* wait(hg(clone, "clone", url, "."))
        expect(yield* wait(hg(clone, "bookmarks", "-T", "{bookmark} {rev}"))).toBe("unborn -1")
        expect(yield* wait(logIn(clone))).toBe(yield* wait(logIn(client)))
      })
    ))

  it("is told to pull when another push has won through another server", () =>
    run(
      Effect.gen(function* () {
        const { place, repository } = yield* fresh
        yield* save(repository, { a: "" })
        // Neither goes on until both have seen the same heads.
        let [arrived, release] = [0, () => {}]
        const together = new Promise<void>((resolve) => (release = resolve))
        const authorize = (_: Request, access: string) =>
          Effect.as(access === "write" ? wait((++arrived === 2 && release(), together)) : Effect.void, true)
        const urls = yield* Effect.forEach([0, 1], () =>
          Effect.flatMap(Repository.open(place), (it) => serve(it, { authorize }))
        )
        const folders = urls.map(() => tempFolder())
        const race = async (folder: string, at: number) => {
          await hg(folder, "clone", urls[at]!, ".")
          await commitIn(folder, `${at}`)
          return failureOf(hg(folder, "push"))
        }
        const failures = yield* wait(Promise.all(folders.map(race)))
        expect(failures.toSorted()).toEqual(["", expect.stringContaining("pull, and try again")])
        const loser = folders[failures.findIndex(Boolean)]!
        for (const command of ["pull", "merge", "commit -m merged", "push"])
          yield* wait(hg(loser, ...command.split(" ")))
        yield* repository.refresh
        expect(yield* logOf(repository)).toBe(yield* wait(hg(loser, "log", "-r", "0+2+1+3", "-T", "{node} {phase}\n")))
        yield* expectSound(repository)
      })
    ))
})

describeNeeding(["hg"], "a pull from `hg serve`", () => {
  it.each(["", "experimental.httppostargs=yes"])(
    "brings drafts, bookmarks and then only what is new: %s",
    async (setting) => {
      const [source, target] = [tempFolder(), tempFolder()]
      await unbundle(source, sample("phases.hg"))
      await hg(source, "bookmark", "-r", "2", "work")
      const url = await hgServe(source, "phases.publish=no", ...(setting ? [setting] : []))
      const pull = () =>
        run(Effect.flatMap(Effect.all([Remote.connect(url), createIn(target)]), ([remote, it]) => remote.pull(it)))
      expect(await pull()).toMatchObject({ changesets: 4, bookmarks: new Map([["work", expect.any(String)]]) })
      await run(Effect.flatMap(createIn(target), (it) => save(it, { own: "" })))
      await hg(source, "phase", "--public", "4")
      expect(await pull()).toMatchObject({ changesets: 1, phasesMoved: 2, headsGained: 1 })
      expect(await pull()).toMatchObject({ changesets: 0 })
      expect((await logIn(target)).replace(/\w+ draft\n/, "")).toBe(await logIn(source))
      await expectHgToVerify(target)
    }
  )
})

describeNeeding(["hg"], "a clone that was kept waiting", () => {
  it("is read by Mercurial and by `pull`, with the empty blocks at its start", () =>
    run(
      Effect.gen(function* () {
        const { repository } = yield* filled()
        const offer = yield* repository.offer()
        const aMinute = Effect.andThen(sleep(20), adjustTestClock("1 minute"))
        const slow = { ...offer, storeVersion: Effect.andThen(aMinute, offer.storeVersion) }
        const handle = Server.make({ ...repository, offer: () => Effect.succeed(slow) })
        const starts: Array<string> = []
        const watch = async (response: Response) => {
          const body = Buffer.from(await response.arrayBuffer())
          if (!response.headers.has("content-length")) starts.push(body.toString("hex", 0, 12))
          return new Response(body, response)
        }
        const watched = (request: Request) => withTestClock(Effect.flatMap(handle(request), (it) => wait(watch(it))))
        const [url, folder, mirror] = [yield* wait(listen(listenerOf(watched))), tempFolder(), yield* fresh]

        yield* wait(hg(folder, "clone", url, "."))
        expect(yield* (yield* Remote.connect(url)).pull(mirror.repository)).toMatchObject({ changesets: 4 })
        expect(yield* wait(logIn(folder))).toBe(yield* logOf(mirror.repository))
        expect(starts).toEqual(Array(2).fill("7801000000ffff000000ffff"))
      })
    ))
})
