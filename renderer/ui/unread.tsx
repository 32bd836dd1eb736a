export function Unread({ count }: { count: number }) {
  if (!count) return null;
  return (
    <span class="unread" role="img" aria-label={`${count} unread`} title={`${count} unread`}>
      {count > 99 ? '99+' : count}
    </span>
  );
}
