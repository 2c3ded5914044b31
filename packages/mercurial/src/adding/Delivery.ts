import { Natural, stringMatching, Tuple } from "#effect/schema"
import { Node } from "@revlog/core"
import * as Schema from "effect/Schema"
import { MarkChanges, Roots } from "../marks/MarkChanges.js"

const Range = Schema.Struct({ start: Natural, end: Natural })

/** History that was received and has been checked. Its revisions are records in a stage. It is stored as an intent. */
export const Delivery = Schema.Struct({
  /** `rev` is the number that `first` is to have. `null` if only marks change. */
  changesets: Schema.NullOr(Schema.Struct({ first: Node, last: Node, rev: Natural })),
  /** The staged changesets that another writer has added meanwhile: the place of each in the stage, and its number. */
  known: Schema.Array(Tuple([Natural, Natural])),
  /** Where the records of each lie. The changelog is the last. */
  revlogs: Schema.Array(Schema.Struct({ name: Schema.String, runs: Schema.Array(Range) })),
  /** These go in before the changesets, and change no phase by themselves. */
  roots: Roots,
  marks: MarkChanges,
  /** The name of the key that holds the records; `null` if they go with the intent. */
  stage: Schema.NullOr(stringMatching(/^\d+-[0-9a-f]+$/)),
  size: Natural
})

export type Delivery = typeof Delivery.Type

export const isDelivery = <A extends object>(it: A): it is Extract<A, Delivery> => "marks" in it
