import { refined } from "#effect/testing"
import { Documents } from "@revlog/documents"
import type { Place } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { create } from "../../mercurial/test/committing.js"
import { inMemory } from "../../mercurial/test/support.js"

export const Plan = Schema.Struct({
  title: Schema.String,
  seats: refined(Schema.Struct({ least: Schema.Number, most: Schema.Number }), ({ least, most }) => least <= most),
  tags: Schema.optional(Schema.Array(Schema.String))
})

export const pro = { title: "Pro", seats: { least: 1, most: 10 } }
export const by = { user: "editor" }

/** A handle of its own, as another process has. */
export const openAt = (place: Place) =>
  Effect.map(create(place), (repository) => ({
    place,
    repository,
    plans: Documents.collection(repository, "plans", Plan),
    counts: Documents.collection(repository, "counts", Schema.Number)
  }))

export const fresh = Effect.flatMap(inMemory, openAt)

export const valueOf = <A>(collection: Documents.Collection<A>, id: string, options?: Documents.ReadOptions) =>
  Effect.map(collection.get(id, options), (found) => Option.getOrUndefined(found)?.value)
