// Markers and the lists of users, beside Mercurial's own server.
import { Remote, Server } from "@revlog/exchange"
import * as Effect from "effect/Effect"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { hg, hgServe } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { openOnDisk, run } from "../../mercurial/test/support.js"
import { at, call, hgType } from "./requests.js"
import { anyone, apply, bundleOf, createIn, serve } from "./support.js"

const evolution = "experimental.evolution=all"
const evolving = (folder: string, ...words: Array<string>) => hg(folder, "--config", evolution, ...words)

const markersIn = async (folder: string) => (await evolving(folder, "debugobsolete")).split("\n").sort()
const visibleIn = (folder: string) => evolving(folder, "log", "-r", "sort(all(), node)", "-T", "{node} {obsolete}\n")

/** Drafts with random markers among them and some unknown nodes. The markers are stored in the given version. */
const marked = async (seed: number, version: number) => {
  const [folder, random] = [tempFolder(), seeded(seed)]
  await hg(folder, "init")
  await hg(folder, "debugbuilddag", "-n", "+3:a+2<a+2<a+3")
  const known = (await hg(folder, "log", "-r", "1:", "-T", "{node} ")).trim().split(" ")
  const nodes = [...known, ...["a", "b", "c"].map((digit) => digit.repeat(40))]
  for (let count = 0; count < 9; count++) {
    const [predecessor, ...successors] = new Set(Array.from({ length: 1 + random.below(3) }, () => random.pick(nodes)))
    const parents = known.includes(predecessor!) ? ["--record-parents"] : []
    const settings = ["--config", `format.obsstore-version=${version}`, "-d", `${count} -7200`, "-u", "é: one"]
    await evolving(folder, "debugobsolete", ...settings, ...parents, predecessor!, ...successors)
  }
  expect(readFileSync(join(folder, ".hg/store/obsstore"))[0]).toBe(version)
  return folder
}

const cloneOf = async (url: string, ...words: Array<string>) => {
  const folder = tempFolder()
  await evolving(folder, "clone", "-U", ...words, url, ".")
  return folder
}

describeNeeding(["hg"], "obsolescence markers", () => {
  it.each([0, 1, 2, 3])("reach a clone as they do from hg serve, by every way (%i)", async (seed) => {
    const source = await marked(seed, seed % 2)
    const url = await hgServe(source, evolution, "phases.publish=false")
    const oracle = await cloneOf(url)
    const [pulled, unbundled, bundled, file] = [tempFolder(), tempFolder(), tempFolder(), join(tempFolder(), "all.hg")]
    const served = await run(
      Effect.gen(function* () {
        yield* (yield* Remote.connect(url)).pull(yield* createIn(pulled))
        yield* apply(yield* createIn(unbundled), yield* Effect.promise(() => bundleOf(source)))
        const ours = yield* serve(yield* openOnDisk(source), { isPublishing: false })
        return yield* Effect.promise(() => Promise.all([cloneOf(ours), cloneOf(ours, "--stream")]))
      })
    )
    writeFileSync(file, await bundleOf(source))
    await hg(bundled, "init")
    await evolving(bundled, "unbundle", file)
    expect((await markersIn(oracle)).length).toBeGreaterThan(2)
    for (const folder of [...served, pulled, unbundled, bundled]) {
      expect(await markersIn(folder)).toEqual(await markersIn(oracle))
      expect(await visibleIn(folder)).toBe(await visibleIn(oracle))
    }

    // A Mercurial without evolution passes over them.
    const plain = tempFolder()
    await hg(plain, "init")
    expect(await hg(plain, "unbundle", file)).toContain("added")
  })

  it("are added to a store of version 0 with none lost, and none twice", async () => {
    const target = await marked(5, 0)
    const before = await markersIn(target)
    await run(
      Effect.gen(function* () {
        const url = yield* serve(yield* openOnDisk(target), { authorize: anyone, isPublishing: false })
        yield* Effect.promise(async () => {
          const clone = await cloneOf(url)
          await evolving(clone, "debugobsolete", "-d", "0 0", "d".repeat(40), await hg(clone, "log", "-r0", "-T{node}"))
          await expect(evolving(clone, "push")).rejects.toThrow("Command failed")
        })
      })
    )
    const after = await markersIn(target)
    expect(after.filter((line) => !line.startsWith("d".repeat(40)))).toEqual(before)
    expect(after).toHaveLength(before.length + 1)
    await hg(target, "verify")
  })

  it.each([true, false])("are pushed to hg serve if it takes them (%s)", async (takesMarkers) => {
    const [source, target] = [await marked(1, 1), tempFolder()]
    await hg(target, "init")
    const settings = [
      "phases.publish=false",
      "web.push_ssl=false",
      "web.allow-push=*",
      ...(takesMarkers ? [evolution] : [])
    ]
    const url = await hgServe(target, ...settings)
    const pushed = await run(
      Effect.flatMap(Effect.all([Remote.connect(url), openOnDisk(source)]), ([remote, it]) => remote.push(it))
    )
    expect(pushed).toMatchObject({ lacksMarkers: !takesMarkers, markers: (await markersIn(target)).length - 1 })
    expect(pushed.markers > 0).toBe(takesMarkers)
  })
})

/** Lets hg serve take its user from a header. */
const extension = `
from mercurial.hgweb import common
def know(web, request, operation):
    object.__setattr__(request, 'remoteuser', request.headers.get(b'X-User'))
common.permhooks.insert(0, know)
`

describeNeeding(["hg"], "the lists of users", () => {
  it("allow what they allow in hg serve", async () => {
    const [random, script] = [seeded(1), join(tempFolder(), "users.py")]
    writeFileSync(script, extension)
    const lists = [
      "",
      "*",
      "alice",
      "bob",
      "alice, bob",
      "bob carol",
      "*, bob",
      '"alice"',
      '"alice, bob"',
      "alice\n bob"
    ]
    const seen = new Set<string>()
    for (let round = 0; round < 25; round++) {
      const folder = tempFolder()
      await hg(folder, "init")
      const names = ["allow_read", "deny_read", "allow-push", "allow_push", "deny_push"]
      const web = names.filter((name) => random.chance(name.includes("deny") ? 0.25 : 0.6))
      const hgrc = ["[web]", "push_ssl = false", ...web.map((name) => `${name} = ${random.pick(lists)}`)].join("\n")
      writeFileSync(join(folder, ".hg/hgrc"), hgrc)
      const url = await hgServe(folder, `extensions.users=${script}`)
      const theirs = ({ url: asked, method, headers }: Request) =>
        Effect.promise(() => fetch(url + new URL(asked).search, { method, headers }))
      const rightsAt = (handle: typeof theirs) =>
        Effect.forEach([{}, { "x-user": "alice" }, { "x-user": "bob" }] as Array<Record<string, string>>, (user) => {
          const given = { namespace: "none", key: "", old: "", new: "" }
          const write = call(at(handle, "", user), "pushkey", given, { method: "POST", headers: hgType })
          return Effect.map(
            Effect.all([call(at(handle, "", user), "heads"), write]),
            (all) => `${all.map((it) => it.status === 200)}`
          )
        })
      const authenticate = ({ headers }: Request) => Effect.succeed(headers.get("x-user") ?? undefined)
      const ours = await run(Effect.flatMap(openOnDisk(folder), (it) => rightsAt(Server.make(it, { authenticate }))))
      expect(ours, hgrc).toEqual(await run(rightsAt(theirs)))
      for (const rights of ours) seen.add(rights)
    }
    expect(seen.size).toBe(3)
  })
})
