/** The options of a select, grouped by how their paths begin. `chosen` is always among them. */
export function GroupedOptions({ paths, chosen }: { paths: readonly string[]; chosen: string }) {
  const groupOf = (path: string) => /^(cloud\.\w+|[^.]+)\./.exec(path)?.[1] ?? 'fleet';
  const all = paths.includes(chosen) ? paths : [chosen, ...paths];
  return [...new Set(all.map(groupOf))].map((group) => (
    <optgroup key={group} label={group}>
      {all
        .filter((path) => groupOf(path) === group)
        .map((path) => (
          <option key={path}>{path}</option>
        ))}
    </optgroup>
  ));
}
