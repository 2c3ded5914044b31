// What a repository's own `.hg/hgrc` asks of a server and of a copy.
import { describe, expect, it } from "@effect/vitest"
import { Remote, Server } from "@revlog/exchange"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { save } from "../../mercurial/test/committing.js"
import { inMemory } from "../../mercurial/test/support.js"
import { bundle, changegroup, historyOf } from "./forge.js"
import { call, push } from "./requests.js"
import { anyone, fresh, put, serve } from "./support.js"

const withHgrc = (text: string) => Effect.tap(fresh, ({ place }) => put(place, ".hg/hgrc", text))
const settingsAt = (place: Place) => Effect.flatMap(Repository.open(place), (it) => it.settings)
const someHistory = bundle(changegroup(historyOf({ a: "1" })))
const notPublishing = "[phases]\npublish = False\n"

describe("`phases.publish`", () => {
  it.live.each([
    [notPublishing, false],
    ["\ufeff[phases]\r\npublish=no\r\n", false],
    ["[phases]\rpublish\t=  OFF  ", false],
    ["[phases] ; why\n# publish = yes\npublish = 0\n[ui]\npublish = yes", false],
    ["[ui]\nusername = a\n  [phases]\n  publish = no", true],
    [`${notPublishing}[phases]\npublish = always`, true],
    [`${notPublishing}%unset publish`, true],
    ["%include missing\n%include ../shared/phases.rc", false],
    ["%include /etc/elsewhere.rc", false],
    ["", true]
  ] as const)("in %j", ([text, isPublishing]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* withHgrc(text)
      yield* put(place, "shared/phases.rc", notPublishing)
      expect(yield* repository.settings).toMatchObject({ isPublishing })
    })
  )

  it.live("keeps drafts as they are in pushes and pulls, unless the server is told otherwise", () =>
    Effect.gen(function* () {
      const [{ repository }, mirror] = [yield* withHgrc(notPublishing), (yield* fresh).repository]
      const pull = (options?: Server.Options) =>
        Effect.flatMap(Effect.flatMap(serve(repository, options), Remote.connect), (remote) => remote.pull(mirror))
      yield* push(Server.make(repository, { authorize: anyone }), someHistory)
      yield* pull()
      expect([yield* repository.phase(0), yield* mirror.phase(0)]).toEqual(["draft", "draft"])
      yield* pull({ isPublishing: true })
      expect(yield* mirror.phase(0)).toBe("public")
    })
  )

  it.live("goes with a copy, and nothing else of the file does", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* withHgrc(`[hooks]\nincoming = notify\n${notPublishing}`)
      yield* save(repository, { a: "" })
      const target = yield* inMemory
      yield* Repository.copy(place, target)
      const users = { allowRead: [], denyRead: [], allowPush: [], denyPush: [] }
      expect(yield* settingsAt(target)).toEqual({ isPublishing: false, guards: [], users })
      expect((yield* Repository.copy(place, target)).changes).toEqual([])

      yield* put(place, ".hg/hgrc", undefined)
      expect((yield* Repository.copy(place, target)).changes).toMatchObject([{ kind: "Publishing" }])
      expect((yield* settingsAt(target)).isPublishing).toBe(true)
      yield* put(target, ".hg/hgrc", notPublishing)
      yield* Repository.copy(place, target)
      expect((yield* settingsAt(target)).isPublishing).toBe(false)
    })
  )
})

describe("a guard", () => {
  it.live.each([
    ["[web]\ndeny_read = mallory", 403, 403, "web.deny_read"],
    ["[web]\nallow_read =\n  alice", 403, 403, "web.allow_read"],
    ["[web]\nallowpull = no", 403, 403, "web.allowpull"],
    ["[hooks]\npreoutgoing.acl = python:hgext.acl.hook", 403, 403, "hooks.preoutgoing.acl"],
    ["%include ~/guards.rc", 403, 403, "%include ~/guards.rc"],
    ["%include hgrc", 403, 403, "%include hgrc"],
    ["deny everyone", 403, 403, "line 1"],
    ["[web]\nallow-push = alice", 200, 403, "web.allow-push"],
    ["[web]\ndeny_push = *", 200, 403, "web.deny_push"],
    ["[web]\npush_ssl = true", 200, 403, "web.push_ssl"],
    ["[hooks]\npretxnchangegroup = ./check", 200, 403, "hooks.pretxnchangegroup"],
    ["[web]\nallow_push = *\nallow_read = *\npush_ssl = no\ndeny_read =", 200, 200, ""],
    ["[hooks]\nprecommit = lint\nupdate.x = make\nincoming =\n[paths]\ndefault = a", 200, 200, ""]
  ] as const)("in %j is never passed over in silence", ([text, forRead, forPush, name]) =>
    Effect.gen(function* () {
      const { repository } = yield* withHgrc(text)
      let told = ""
      const options = {
        authorize: anyone,
        onError: (it: { message: string }) => Effect.sync(() => void (told += it.message))
      }
      const statuses = (handle: Parameters<typeof call>[0]) =>
        Effect.map(Effect.all([call(handle, "heads"), push(handle, someHistory)]), (all) => all.map((it) => it.status))
      expect(yield* statuses(Server.make(repository, options))).toEqual([forRead, forPush])
      expect([told, yield* repository.length]).toEqual(name ? [expect.stringContaining(name), 0] : ["", 1])
      expect(yield* statuses(Server.make(repository, { ...options, ignoreGuards: true }))).toEqual([200, 200])
    })
  )
})
