/** `hg clone --stream` takes the files of the store as they are. */
import type { ReadRepositoryError, Repository } from "@revlog/mercurial"
import { type ByteString, type StoreFiles, toBytes } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type { NewPart } from "../bundle/parts.js"
import { Output } from "../bytes/Output.js"
import { quote } from "../bytes/text.js"

/** The requirements that describe the revlogs' format. The client chooses its own store layout. */
export const streamRequirements = ({ requirements }: Repository.Repository): string =>
  [...requirements]
    .filter((name) => /^(revlogv1|generaldelta|sparserevlog)$|compression-|delta-info|filelog-metaflag/.test(name))
    .sort()
    .join(",")

/** Unsigned LEB128. */
const varint = (value: number): ByteString =>
  value < 128 ? String.fromCharCode(value) : String.fromCharCode(128 + (value % 128)) + varint(Math.floor(value / 128))

/** `phaseRoots` is that file, or empty where all is to be public. */
export const streamPart = (
  repository: Repository.Repository,
  { files, send }: StoreFiles,
  phaseRoots: ByteString
): NewPart<ReadRepositoryError> => {
  const all = [...(phaseRoots ? [{ name: "phaseroots", size: phaseRoots.length }] : []), ...files]
  return {
    name: "STREAM2",
    mandatory: {
      bytecount: all.reduce((sum, { size }) => sum + size, 0),
      filecount: all.length,
      requirements: quote(streamRequirements(repository))
    },
    payload: (sink) =>
      Effect.suspend(() => {
        const output = new Output(sink)
        let at = -1
        const take = (name: ByteString, piece: Uint8Array): Effect.Effect<void> => {
          if (all[at]?.name !== name) output.write(toBytes(`s${varint(name.length)}${varint(all[++at]!.size)}${name}`))
          output.write(piece)
          return output.drain()
        }
        return (phaseRoots ? take("phaseroots", toBytes(phaseRoots)) : Effect.void).pipe(
          Effect.flatMap(() => send(take)),
          Effect.flatMap(() => output.end())
        )
      })
  }
}
