package com.example.shop;

import java.sql.DriverManager;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Two shoppers fill one cart at the same time. The argument is a JDBC URL. */
public final class Shop {
  private static final int ITEMS_EACH = 20;

  private Shop() {}

  public static void main(String[] args) throws Exception {
    if (args.length != 1) {
      System.err.println("usage: Shop JDBC_URL");
      System.exit(2);
    }
    Cart cart = Cart.create(() -> DriverManager.getConnection(args[0]), 1);
    int worth = shopTogether(cart);
    System.out.println("The items cost " + worth + ". The cart's total is " + cart.total() + ".");
  }

  /** Returns what the items of both shoppers cost. */
  static int shopTogether(Cart cart) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(2);
    try {
      List<Callable<Integer>> shoppers = List.of(() -> shop(cart, 7), () -> shop(cart, 13));
      int worth = 0;
      for (Future<Integer> spent : threads.invokeAll(shoppers)) {
        worth += spent.get();
      }
      return worth;
    } finally {
      threads.shutdown();
    }
  }

  private static int shop(Cart cart, int price) throws Exception {
    for (int i = 0; i < ITEMS_EACH; i++) {
      cart.add(price);
    }
    return ITEMS_EACH * price;
  }
}
