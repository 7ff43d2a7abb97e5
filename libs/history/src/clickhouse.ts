import type { NativeRows } from './native';
import type { Sql } from './sql';

/** A connection to ClickHouse, on the database that holds the history. */
export abstract class ClickHouse {
  /** Runs a statement that returns nothing. */
  abstract command(statement: Sql): Promise<void>;

  /** Runs a SELECT. It can read `given`, if there is one, as the table `given`. */
  abstract query(select: Sql, format: 'Native' | 'JSONEachRow', given?: NativeRows): Promise<Uint8Array>;

  /** Resolves once the rows, and all that views derive from them, are durable. */
  abstract insert(table: string, rows: NativeRows): Promise<void>;

  abstract close(): Promise<void>;

  /** A SELECT's rows as objects. Every integer in them must be below 2^53. */
  async rows<Row>(select: Sql, given?: NativeRows): Promise<Row[]> {
    const text = new TextDecoder().decode(await this.query(select, 'JSONEachRow', given));
    return text.split('\n').flatMap((line) => (line === '' ? [] : [JSON.parse(line) as Row]));
  }
}
