// The protocol of ssh, with no Mercurial. The command's tests run the real one.
import { streamOf } from "#effect"
import { describe, expect, it } from "@effect/vitest"
import { Server } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { create, putKey, versionsIn } from "../../mercurial/test/committing.js"
import { inMemory } from "../../mercurial/test/support.js"
import { bundle, changegroup, historyOf, join, none } from "./forge.js"
import { bundlecaps } from "./requests.js"
import { fresh } from "./support.js"

const history = historyOf({ a: "0" })
const [{ node }, bytes] = [history.changesets[0]!, bundle(changegroup(history))]

const hello = `hello\nbetween\npairs 81\n${none}-${none}`
const unbundle = "unbundle\nheads 10\n666f726365"
const pushing = join(unbundle, "100\n", bytes.subarray(0, 100), `${bytes.length - 100}\n`, bytes.subarray(100), "0\n")

/** Runs a session on input that comes a byte at a time. */
const session = (run: (stdio: Server.Stdio) => Effect.Effect<boolean>, ...input: Array<string | Uint8Array>) => {
  let [out, err] = ["", ""]
  const stdio: Server.Stdio = {
    input: streamOf(Array.from(join(...input), (byte) => Uint8Array.of(byte))),
    output: (bytes) => Effect.sync(() => void (out += Buffer.from(bytes).toString("latin1"))),
    error: (text) => Effect.sync(() => void (err += text))
  }
  return Effect.map(run(stdio), (isOk) => ({ isOk, out, err }))
}

describe("a session over ssh", () => {
  it.live("answers one command after another, whatever [web] says", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      yield* putKey(place, ".hg/hgrc", "[web]\ndeny_read = *\npush_ssl = true\n")
      const getbundle = `getbundle\n* 1\nbundlecaps ${bundlecaps.length}\n${bundlecaps}`
      const input = [hello, "unheard-of\n", pushing, getbundle, `known\n* 0\nnodes 40\n${node}`]
      const { isOk, out, err } = yield* session((stdio) => Server.serveStdio(repository, stdio), ...input)
      expect([isOk, err]).toEqual([true, ""])
      expect(out).toMatch(
        /^\d+\ncapabilities: batch .*\n1\n\n0\n0\nHG20.*added 1 changesets.*HG20.*CHANGEGROUP.*\0{4}1\n1$/s
      )
    })
  )

  it.live.each([
    ["a push that is cut short", pushing.subarray(0, -2), "cut short"],
    ["a frame with no length", join(unbundle, "many\n"), "cut short"],
    ["too long an argument", "lookup\nkey 999999999\n", "too long"],
    ["too long a line", `lookup\n${"k".repeat(2000)}`, "too long"],
    ["a hook that would not run", pushing, "rules that this server does not enforce"]
  ] as const)("ends at %s, and stores nothing", ([name, input, said]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      if (name.includes("hook")) yield* putKey(place, ".hg/hgrc", "[hooks]\npretxnchangegroup = check\n")
      const before = yield* versionsIn(place)
      const options = { onError: () => Effect.void }
      const { isOk, out, err } = yield* session((stdio) => Server.serveStdio(repository, stdio, options), input)
      expect([isOk, out + err]).toEqual([false, expect.stringContaining(said)])
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("reads all of a push that is too large, and then says so", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const { out } = yield* session((it) => Server.serveStdio(repository, it, { maxPushSize: 50 }), pushing, "heads\n")
      expect(out).toMatch(new RegExp(`over 50 bytes.*41\n${none}\n$`, "s"))
    })
  )
})

describe("a restricted session", () => {
  const restricted = Effect.gen(function* () {
    const [{ store }, opened] = [yield* inMemory, new Array<string>()]
    yield* create({ store, prefix: "hg/it's here" })
    yield* putKey(
      { store },
      "hg/it's here/.hg/hgrc",
      "[web]\nallow_read = alice, bob\nallow-push = alice\npush_ssl = 1\n"
    )
    const open = (path: string) => (opened.push(path), Repository.open({ store, prefix: `hg/${path}` }))
    const run = (user: string, command: string, ...input: Array<string | Uint8Array>) =>
      session((stdio) => Server.serveStdioAs(stdio, { open, user, command }), ...input)
    return { run, opened }
  })
  const command = `hg -R 'it'\\''s here' serve --stdio`

  it.live("lets each user do what the hgrc allows, and hides what the user may not read", () =>
    Effect.gen(function* () {
      const { run } = yield* restricted
      expect(yield* run("bob", command, hello, pushing)).toMatchObject({ err: "you may not push to this repository\n" })
      expect((yield* run("alice", command, hello, pushing)).out).toContain("added 1 changesets")
      const missing = yield* run("carol", "hg -R missing serve --stdio", hello)
      expect(missing).toEqual({ isOk: false, out: "", err: expect.stringContaining("no such repository") })
      expect(yield* run("carol", command, hello)).toEqual(missing)
    })
  )

  it.live.each([
    "",
    "sh",
    "hg init new",
    "hg -R a serve --stdio; id",
    "hg -R a serve --stdio\nid",
    "hg -R $(id) serve --stdio",
    "hg -R a --config x=y serve --stdio",
    "hg -R ../other serve --stdio",
    "hg -R a/../../other serve --stdio",
    "hg -R a/.hg/patches serve --stdio"
  ])("opens nothing for %j", (command) =>
    Effect.gen(function* () {
      const { run, opened } = yield* restricted
      expect(yield* run("alice", command, hello)).toMatchObject({ isOk: false, out: "" })
      expect(opened).toEqual([])
    })
  )
})
