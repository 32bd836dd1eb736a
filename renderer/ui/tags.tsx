const MAX_DRAWN = 10;

/** Shows the tags that fit whole; the tooltip has them all. */
export function Tags({ tags }: { tags: string[] }) {
  if (!tags.length) return null;
  return (
    <span class="tags" title={tags.join(', ')}>
      {tags.slice(0, MAX_DRAWN).map((tag) => (
        <bdi class="tag clip">{tag}</bdi>
      ))}
    </span>
  );
}
