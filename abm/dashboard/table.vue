<template>
  <div class="scroll" :id="name" role="region" :aria-label="title" tabindex="0">
    <table>
      <thead><tr><th v-for="cell in headers" scope="col">{{ cell }}</th></tr></thead>
      <tbody><tr v-for="row in rows"><td v-for="cell in row">{{ cell }}</td></tr></tbody>
    </table>
  </div>
</template>
