/** A writer's plain functions throw their errors. These two run them, with whatever their revlogs must fetch. */
import { CorruptRevlog, LimitExceeded, NodeCollision, type WriteError } from "@revlog/core"
import { mapPlain } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { CorruptRepository } from "../../RepositoryError.js"

export type PlainError = WriteError | CorruptRepository

type ErrorClass = abstract new (...args: never) => unknown

const usual = [CorruptRepository, CorruptRevlog, LimitExceeded, NodeCollision]

/** `work` may be run more than once for an item. `others` are the further errors that it throws. */
export const forEachPlain = <I, A, Others extends Array<ErrorClass>>(
  items: ReadonlyArray<I>,
  work: (item: I) => A,
  ...others: Others
): Effect.Effect<Array<A>, PlainError | InstanceType<Others[number]>> =>
  mapPlain(items, work, (thrown): thrown is PlainError | InstanceType<Others[number]> =>
    [...usual, ...others].some((it) => thrown instanceof it)
  )

export const runPlain = <A, Others extends Array<ErrorClass>>(
  work: () => A,
  ...others: Others
): Effect.Effect<A, PlainError | InstanceType<Others[number]>> =>
  Effect.map(forEachPlain([undefined], work, ...others), ([result]) => result!)
