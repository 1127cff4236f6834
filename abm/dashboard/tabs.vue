<template>
  <div class="tabs" role="tablist" aria-label="Views"
       @keydown.left.exact.prevent="go(chosen - 1)" @keydown.right.exact.prevent="go(chosen + 1)"
       @keydown.home.exact.prevent="go(0)" @keydown.end.exact.prevent="go(-1)">
    <button v-for="(name, index) in names" :key="name" ref="tabs" role="tab" :id="'tab-' + index"
            aria-controls="view" :aria-selected="String(index === chosen)"
            :tabindex="index === chosen ? 0 : -1" @click="go(index)">{{ name }}</button>
  </div>
</template>

<script>
module.exports = {
  methods: {
    go(index) {
      this.chosen = (index + this.names.length) % this.names.length;
      this.$refs.tabs[this.chosen].focus();
    },
  },
};
</script>
