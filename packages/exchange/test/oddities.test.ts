import { expect, it } from "@effect/vitest"
import { Bundle, Remote, Server } from "@revlog/exchange"
import * as Effect from "effect/Effect"
import { expectSound, textsAt, versionsIn } from "../../mercurial/test/committing.js"
import { bundle, changegroup } from "./forge.js"
import { oddHistories, withLongTombstone } from "./oddHistories.js"
import { push } from "./requests.js"
import { anyone, apply, bytesOf, fresh, logOf, serve } from "./support.js"

it.live.each(oddHistories)("a history with %s is taken, is named for it, and travels on", ([, kind, , make]) =>
  Effect.gen(function* () {
    const [first, second, third] = [(yield* fresh).repository, (yield* fresh).repository, (yield* fresh).repository]
    const history = make()
    const { oddities } = yield* apply(first, bundle(changegroup(history)))
    expect(oddities.map((it) => it.kind)).toEqual([kind])
    const texts = yield* textsAt(first)
    expect(texts).toEqual(
      Object.fromEntries(history.files.map(([path, [it]]) => [path, String(it!.delta.subarray(12))]))
    )

    yield* apply(second, yield* bytesOf(yield* Bundle.make(first)))
    yield* (yield* Remote.connect(yield* serve(second, { isPublishing: false }))).pull(third)
    expect([yield* logOf(third), yield* textsAt(third)]).toEqual([yield* logOf(first), texts])
  })
)

it.live.each(oddHistories)("a push with %s lands only if that can be put right", ([, , refusal, make]) =>
  Effect.gen(function* () {
    const { place, repository } = yield* fresh
    const before = yield* versionsIn(place)
    const { text } = yield* push(Server.make(repository, { authorize: anyone }), bundle(changegroup(make())))
    expect(text).toContain(refusal ?? "added 2 changesets")
    if (refusal) expect(yield* versionsIn(place)).toEqual(before)
    else yield* expectSound(repository)
  })
)

it.live.each([true, false])("a tombstone as long as its text is taken, and travels on (flagged: %s)", (isFlagged) =>
  Effect.gen(function* () {
    const [{ repository }, next] = [yield* fresh, yield* fresh]
    expect(yield* apply(repository, withLongTombstone(isFlagged))).toMatchObject({ censored: 1 })
    expect(yield* apply(next.repository, yield* bytesOf(yield* Bundle.make(repository)))).toMatchObject({ censored: 1 })
    expect((yield* Effect.flip(next.repository.readFile(0, "secret")))._tag).toBe("CensoredRevision")
  })
)
