/** Mercurial's bundles: some history, with its phases, bookmarks and markers, as one run of bytes. */
import { inSpan } from "#effect"
import { RevisionNotFound, type Revlog } from "@revlog/core"
import { CannotSend, type ReadRepositoryError, type ReceiveError, type Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { bookmarksPart, changegroupPart, markersParts, phasesPart } from "./bundle/historyParts.js"
import { withMagic, writeParts } from "./bundle/parts.js"
import { type Limits, readBundle } from "./bundle/readBundle.js"
import { divergentBookmarksPartName, isDivergent } from "./bundle/refs.js"
import { Input, sourceOf } from "./bytes/Input.js"
import type { Writing } from "./bytes/Output.js"
import { streamOfWriting } from "./bytes/webStreams.js"
import { deflating, zstdCompressing } from "./compression/compress.js"
import type { BadBundle } from "./ExchangeError.js"

export type { Limits }

/** Options of `make`. */
export interface MakeOptions {
  /** The changesets to hold, with their ancestors. Default: all but hidden ones. */
  readonly heads?: ReadonlyArray<Repository.ChangesetId> | undefined
  /** What the receiver has, with its ancestors. Default: nothing. */
  readonly base?: ReadonlyArray<Repository.ChangesetId> | undefined
  /** Default `gzip`, which every Mercurial reads. */
  readonly compression?: "none" | "gzip" | "zstd" | undefined
  /** Default `true`: secret changesets are held too, and arrive as secret. */
  readonly withSecret?: boolean | undefined
  /** No bundle can hold largefiles, so a repository that has them is refused unless their standins are enough. */
  readonly standinsOnly?: boolean | undefined
  /** Reports progress in revlogs. */
  readonly onProgress?: Revlog.OnProgress | undefined
}

/** A bundle that is ready to be written. */
export interface Bundle {
  readonly changesets: number
  /** How many of them are secret. */
  readonly secret: number
  /**
   * The bundle's bytes. The stream reads and checks the repository, so run it while that is open. It fails on damage.
   */
  readonly bytes: Stream.Stream<Uint8Array, ReadRepositoryError | CannotSend>
}

/** Options of `apply`. */
export interface ApplyOptions extends Limits {
  /** Reports progress in the revlogs written, after everything has been read. */
  readonly onProgress?: Revlog.OnProgress | undefined
}

/** What a bundle or a pull has changed. */
export type Applied = Repository.Received

/** zlib's own default, and so Mercurial's. */
const gzipLevel = 6

const compressions = {
  none: <E>(parts: Writing<E>) => withMagic("", parts),
  gzip: <E>(parts: Writing<E>) => withMagic("Compression=GZ", deflating(parts, gzipLevel)),
  zstd: <E>(parts: Writing<E>) => withMagic("Compression=ZS", zstdCompressing(parts))
}

/**
 * An HG20 bundle of the repository as it is now, with the phases, bookmarks and obsolescence markers of what the receiver will have.
 *
 * @example
 * ```ts
 * import { Bundle } from "@revlog/exchange/v4"
 * import type { Repository } from "@revlog/mercurial/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const sinceRelease = (repository: Repository.Repository) =>
 *   Effect.map(Bundle.make(repository, { base: ["release-1"] }), ({ bytes }) => bytes)
 * ```
 */
export const make = (
  repository: Repository.Repository,
  { heads, base = [], compression = "gzip", withSecret = true, standinsOnly, onProgress }: MakeOptions = {}
): Effect.Effect<Bundle, ReadRepositoryError | CannotSend> =>
  Effect.gen(function* () {
    if (repository.requirements.has("largefiles") && !standinsOnly)
      return yield* new CannotSend({
        repository: repository.name,
        detail: "a bundle would hold only the standins of its largefiles"
      })
    const offer = yield* repository.offer({ withSecret })
    const find = Effect.fnUntraced(function* (id: Repository.ChangesetId) {
      const node = yield* offer.find(id)
      return (
        node ?? (yield* new RevisionNotFound({ key: "00changelog.i", revision: id, length: yield* repository.length }))
      )
    })
    const findAll = (ids: ReadonlyArray<Repository.ChangesetId>) =>
      Effect.forEach(
        ids.filter((id) => id !== -1 && !/^(0{40}|null)$/.test(`${id}`)),
        find
      )
    const selection = offer.select({ heads: heads && (yield* findAll(heads)), common: yield* findAll(base) })
    const bookmarks = [...offer.bookmarks].filter(([, node]) => selection.reaches(node))
    const [plain, divergent] = [
      bookmarks.filter(([name]) => !isDivergent(name)),
      bookmarks.filter(([name]) => isDivergent(name))
    ]
    const parts = [
      changegroupPart(selection, { onProgress }),
      ...markersParts(selection.markers()),
      phasesPart(selection.phaseHeads),
      ...(plain.length > 0 ? [bookmarksPart(plain)] : []),
      ...(divergent.length > 0 ? [{ ...bookmarksPart(divergent), name: divergentBookmarksPartName }] : [])
    ]
    const bytes = streamOfWriting(compressions[compression](writeParts(parts)))
    return { changesets: selection.changesets, secret: selection.secret, bytes }
  }).pipe(inSpan("Bundle.make"))

/**
 * Checks a whole HG10 or HG20 bundle, and then stores it as one transaction. Revisions that the repository has are
 * skipped.
 *
 * @example
 * ```ts
 * import { Bundle } from "@revlog/exchange/v4"
 * import type { Repository } from "@revlog/mercurial/v4"
 * import * as Stream from "effect/Stream"
 *
 * export const restore = (repository: Repository.Repository, file: Uint8Array) =>
 *   Bundle.apply(repository, Stream.make(file))
 * ```
 */
export const apply = <E, R>(
  repository: Repository.Repository,
  bytes: Stream.Stream<Uint8Array, E, R>,
  options: ApplyOptions = {}
): Effect.Effect<Applied, E | BadBundle | ReceiveError, R> =>
  repository
    .receive(
      (intake) => Effect.scoped(Effect.flatMap(sourceOf(bytes), (it) => readBundle(new Input<E>(it), intake, options))),
      { onProgress: options.onProgress }
    )
    .pipe(inSpan("Bundle.apply"))
