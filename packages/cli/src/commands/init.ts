import * as Effect from "effect/Effect"
import { diskOptions, locationArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { Failed } from "../errors.js"
import { loadMercurial, placeAt } from "../places/repositories.js"
import { isFile } from "../places/stores.js"

export const init = subcommand(
  {
    name: "init",
    summary: "Make an empty repository",
    details: "Its folder is made if need be, and may hold files already. Mercurial can use it as one of its own.",
    examples: ["repo", "s3://bucket/wiki"]
  },
  { location: locationArgument("REPO", "A folder, or an s3:// prefix."), disk: diskOptions },
  Effect.fnUntraced(function* ({ disk, location }) {
    if (location.bucket === undefined && (yield* isFile(location)))
      return yield* new Failed({ message: `${location.name} is a file. Name a folder for the repository.` })
    const { Repository } = yield* loadMercurial
    const place = yield* placeAt(location, disk)
    if (yield* Repository.exists(place))
      return yield* new Failed({ message: `A repository already exists at ${place.name}.` })
    yield* Repository.open(place, { create: true })
  })
)
