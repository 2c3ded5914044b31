import { S3Store } from "@revlog/backend-s3"
import { freshBucket, s3Client } from "../../test/support/s3.js"

export const inNewBucket = async () => S3Store.layer({ bucket: await freshBucket(), client: s3Client() })
