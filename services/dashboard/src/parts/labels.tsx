import type { Labels } from '@fleet-twin/events';

export function LabelChips({ labels }: { labels: Labels }) {
  return (
    <span className="chips">
      {Object.entries(labels).map(([key, value]) => (
        <bdi key={key} className="chip">
          {key}={value}
        </bdi>
      ))}
    </span>
  );
}
