// The files in the browser's storage, which all tabs share. A write never loses what another tab wrote unseen.

import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { sameBytes } from "../bytes.ts";
import type { Bytes } from "../engine/protocol.ts";
import { firstName } from "./paths.ts";

export interface Stored {
  path: string;
  data: Bytes;
  revision: string;
  /** The tab that wrote it. */
  writer: string;
}

export interface Change {
  path: string;
  /** None if the file is deleted. */
  data: Bytes | undefined;
  /** The revision that the writer last saw. */
  base: string | undefined;
  writer: string;
}

export interface Receipt {
  revision: string;
  /** Where the version now is that this change would have overwritten. */
  copy: string | undefined;
}

interface Schema extends DBSchema {
  files: { key: string; value: Stored };
}

export const randomName = (): string => crypto.getRandomValues(new Uint32Array(2)).join("-");

export class Database {
  private constructor(private readonly connection: IDBPDatabase<Schema>) {}

  /** `seed` is what a new database begins with. */
  static async open(name: string, seed: ReadonlyMap<string, Bytes>): Promise<Database> {
    const upgrade = (connection: IDBPDatabase<Schema>): void => {
      const files = connection.createObjectStore("files", { keyPath: "path" });
      for (const [path, data] of seed) void files.put({ path, data, revision: "seed", writer: "" }).catch(() => {});
    };
    return new Database(await openDB<Schema>(name, 1, { upgrade }));
  }

  all(): Promise<Stored[]> {
    return this.connection.getAll("files");
  }

  get(path: string): Promise<Stored | undefined> {
    return this.connection.get("files", path);
  }

  async apply({ path, data, base, writer }: Change): Promise<Receipt> {
    const { store, done } = this.connection.transaction("files", "readwrite");
    const write = async (): Promise<Receipt> => {
      const receipt: Receipt = { revision: randomName(), copy: undefined };
      const old = await store.get(path);
      if (old && old.revision !== base && old.writer !== writer && !sameBytes(old.data, data)) {
        const taken = new Set(await store.getAllKeys());
        receipt.copy = firstName(path, (name) => !taken.has(name));
        await store.put({ ...old, path: receipt.copy });
      }
      await (data ? store.put({ path, data, revision: receipt.revision, writer }) : store.delete(path));
      return receipt;
    };
    const [receipt] = await Promise.all([write(), done]);
    return receipt;
  }
}
