/** The ways in which stored bytes can be damaged. */
export const DAMAGE_REASONS = [
  "BadChunk",
  "BadDelta",
  "BadBase",
  "BadParent",
  "BadSize",
  "BadDocket",
  "BadSidedata",
  "HashMismatch",
  "MissingTombstone",
  "DuplicateNode",
  "Overlap",
  "TornIndex",
  "MissingData",
  "SurplusData",
  "BadEntry"
] as const

/** Damage, before it is known which file holds it. */
export interface DamageReport {
  readonly rev?: number | undefined
  readonly reason: (typeof DAMAGE_REASONS)[number]
  readonly detail: string
}

interface Keyed {
  readonly key: string
}

interface Explained extends Keyed {
  readonly detail: string
}

interface AtRevision extends Keyed {
  readonly rev: number
}

/** The fields of each kind of error. The shell builds the tagged error of the same name from them. */
export interface ErrorFields {
  readonly AmbiguousPrefix: Keyed & { readonly prefix: string; readonly candidates: ReadonlyArray<string> }
  readonly CannotStore: Explained
  readonly CensoredRevision: AtRevision & { readonly tombstone: string }
  readonly CorruptRevlog: Keyed & DamageReport & { readonly file: string }
  readonly ExternalTextUnavailable: AtRevision & Explained & { readonly cause?: unknown }
  readonly InvalidArgument: Explained
  readonly LimitExceeded: Keyed & {
    readonly rev?: number
    readonly limit: "maxTextSize" | "maxIndexSize"
    readonly size: number
    readonly max: number
  }
  readonly NodeCollision: AtRevision & { readonly node: string }
  readonly NotARevlog: Explained
  readonly RevisionNotFound: Keyed & { readonly revision: number | string; readonly length: number }
  readonly StaleSnapshot: Keyed
  readonly UnknownFlags: AtRevision & { readonly flags: number }
  readonly UnknownFormat: Explained & { readonly version: number; readonly flags: number }
}

/** Thrown for bad input or damage. Anything else that the kernel throws, except `Suspend`, is a bug. */
export class KernelError<Tag extends keyof ErrorFields = keyof ErrorFields> {
  constructor(
    readonly tag: Tag,
    readonly fields: ErrorFields[Tag]
  ) {}
}

export type Damage = KernelError<"CorruptRevlog">

export const isKernelError = <Tag extends keyof ErrorFields>(thrown: unknown, tag: Tag): thrown is KernelError<Tag> =>
  thrown instanceof KernelError && thrown.tag === tag
