<template>
  <label class="file-chooser" @dragover.prevent @drop.prevent="take($event.dataTransfer.files[0])">
    <input type="file" @change="take($event.target.files[0]); $event.target.value = ''">
    {{ label }}
  </label>
</template>

<script>
module.exports = {
  methods: {
    async take(file) {
      if (!file) return;
      // A file past the limit is refused by its size, without being sent.
      const content = file.size > this.most_bytes ? null : await file.arrayBuffer().catch(() => null);
      this.chosen({ name: file.name, size: file.size }, content ? [content] : []);
    },
  },
};
</script>
