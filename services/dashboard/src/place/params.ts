/** The parameters of a URL. One that is undefined is left out. */
export type Params = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

/** `params` laid over `base`. Colons and the equals signs of filters stay as they are, for people to read. */
export function queryOf(params: Params, base = ''): string {
  const query = new URLSearchParams(base);
  for (const [name, value] of Object.entries(params)) {
    query.delete(name);
    if (value !== undefined) for (const each of [value].flat()) query.append(name, String(each));
  }
  return query.toString().replaceAll('%3A', ':').replaceAll('%3D', '=');
}
